#include "light/foreground/cut.h"

#include <string.h>

#include "core/math/vec.h"
#include "core/vectorised.h"

static inline float limited(float value, float limit) {
    return glm_min(glm_max(value, -limit), limit);
}

/* A cell waits for the one before it, so a pass takes this many rows at once, each a cell behind the last. */
enum { BAND = 4 };

/* Visits a cell, which is counted in the pass's own direction, and returns its message to the next in its
 * row. Each bond holds one message, which a pass turns round. Those beyond the last row and column stay 0. A
 * cell lies on two chains, so it gives each half of its belief. */
GN_INLINED float visit(const gn_cut_problem *problem, int direction, bool is_inner, int row, int column,
                       float incoming) {
    const gn_rect rect = problem->rect;
    const int columns = problem->columns, y = direction > 0 ? rect.top + row : rect.bottom - 1 - row,
              i = y * columns + (direction > 0 ? rect.left + column : rect.right - 1 - column),
              next_row = direction > 0 ? 0 : -columns, next_column = direction > 0 ? 0 : -1;
    float *across = problem->messages[0], *down = problem->messages[1];
    const bool has_next = is_inner || column < rect.right - rect.left - 1;
    const float opposed = has_next ? across[i + next_column] : 0,
                half = (problem->odds[i] + opposed + down[i] +
                        (is_inner || y > rect.top ? down[i - columns] : 0) + incoming) /
                       2;
    if (is_inner || row < rect.bottom - rect.top - 1)
        down[i + next_row] = limited(half - down[i + next_row], problem->bonds[1][i + next_row]);
    return has_next ? across[i + next_column] = limited(half - opposed, problem->bonds[0][i + next_column])
                    : 0;
}

GN_INLINED void pass(gn_cut_problem problem, int direction) {
    const int width = problem.rect.right - problem.rect.left, height = problem.rect.bottom - problem.rect.top;
    for (int top = 0; top < height; top += BAND) {
        float incoming[BAND] = {0};
        for (int lead = 0; lead < width + BAND - 1; lead++) {
            for (; top > 0 && top + BAND < height && lead >= BAND - 1 && lead < width - 1; lead++)
                for (int k = 0; k < BAND; k++)
                    incoming[k] = visit(&problem, direction, true, top + k, lead - k, incoming[k]);
            for (int k = 0; k < BAND; k++)
                if (top + k < height && lead >= k && lead - k < width)
                    incoming[k] = visit(&problem, direction, false, top + k, lead - k, incoming[k]);
        }
    }
}

void gn_cut(const gn_cut_problem *problem, uint8_t *labels) {
    const gn_rect rect = problem->rect;
    const int columns = problem->columns;
    for (int y = rect.top; y < rect.bottom; y++)
        for (int axis = 0; axis < 2; axis++)
            memset(&problem->messages[axis][y * columns + rect.left], 0,
                   (size_t)(rect.right - rect.left) * sizeof(float));
    for (int round = 0; round < problem->rounds; round++) {
        pass(*problem, 1);
        pass(*problem, -1);
    }
    /* Each cell is decided given those before it, and the messages from those after it. */
    for (int y = rect.top; y < rect.bottom; y++)
        for (int x = rect.left, i = y * columns + x; x < rect.right; x++, i++) {
            float gain = problem->odds[i] + problem->messages[0][i] + problem->messages[1][i];
            if (x > rect.left)
                gain += (float)(2 * labels[i - 1] - 1) * problem->bonds[0][i - 1];
            if (y > rect.top)
                gain += (float)(2 * labels[i - columns] - 1) * problem->bonds[1][i - columns];
            labels[i] = gain > 0;
        }
}
