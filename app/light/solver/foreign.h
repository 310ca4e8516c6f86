/* Finds the parts of the sheet that a hand, another object or a stray shadow covers. */
#pragma once

#include "light/solver/model.h"

/* Shares of the sheet's known patches. */
typedef struct {
    float marked, changed;
} gn_foreign_shares;

typedef enum {
    GN_FOREIGN_FROM_OUTSIDE, /* what reaches in over the tags, with a wide margin; it spares a badly fitted
                                shadow */
    GN_FOREIGN_ANYWHERE
} gn_foreign_reach;

/* Marks the patches in and around every thick region that the prediction cannot explain, and clears the rest.
 */
gn_foreign_shares gn_find_foreign(const gn_problem *problem, const gn_prediction *prediction,
                                  gn_foreign_reach reach, bool *foreign);
