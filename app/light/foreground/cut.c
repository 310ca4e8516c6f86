#include "light/foreground/cut.h"

#include <string.h>

#include "core/math/vec.h"

static inline float limited(float value, float limit) {
    return glm_min(glm_max(value, -limit), limit);
}

/* Each bond holds one message, which a pass turns round. Those beyond the last row and column stay 0. A cell
 * lies on two chains, so it gives each half of its belief. */
static void pass(const gn_cut_problem *problem, int direction) {
    const gn_rect rect = problem->rect;
    const int columns = problem->columns, width = rect.right - rect.left, height = rect.bottom - rect.top;
    float *across = problem->messages[0], *down = problem->messages[1];
    for (int row = 0; row < height; row++) {
        const int y = direction > 0 ? row : height - 1 - row, first = (rect.top + y) * columns + rect.left,
                  next_row = direction > 0 ? 0 : -columns, next_column = direction > 0 ? 0 : -1;
        float incoming = 0;
        for (int column = 0; column < width; column++) {
            const int i = first + (direction > 0 ? column : width - 1 - column);
            const bool has_next = column < width - 1;
            const float opposed = has_next ? across[i + next_column] : 0,
                        half =
                            (problem->odds[i] + opposed + down[i] + (y ? down[i - columns] : 0) + incoming) /
                            2;
            if (has_next)
                incoming = across[i + next_column] =
                    limited(half - opposed, problem->bonds[0][i + next_column]);
            if (row < height - 1)
                down[i + next_row] = limited(half - down[i + next_row], problem->bonds[1][i + next_row]);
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
        pass(problem, 1);
        pass(problem, -1);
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
