/* Labels a grid of cells in two ways, so that each cell follows its own odds and neighbours agree unless an
 * edge parts them. That is a Markov random field with a contrast-sensitive Potts prior. It is solved by
 * sequential tree-reweighted message passing (Kolmogorov, "Convergent Tree-Reweighted Message Passing for
 * Energy Minimization"), whose time, unlike a graph cut's, does not depend on the picture. The function keeps
 * no state. */
#pragma once

#include <stdint.h>

#include "core/rect.h"

/* All arrays are row by row, and are used only within `rect`. */
typedef struct {
    int columns;
    gn_rect rect;
    const float *odds;     /* A cell gains this much by having the label 1. */
    const float *bonds[2]; /* It costs this much to differ from the next cell in x, and in y. */
    float *messages[2];    /* These are scratch space. */
    int rounds;
} gn_cut_problem;

void gn_cut(const gn_cut_problem *problem, uint8_t *labels);
