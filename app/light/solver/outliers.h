/* Finds the outliers: the parts of the sheet that a hand, another object or a stray shadow covers. The search
 * keeps no state, so any thread may call it. */
#pragma once

#include "light/solver/model.h"

/* Both members are fractions of the sheet's known patches. */
typedef struct {
    float marked;  /* Fraction that is marked as outliers. */
    float changed; /* Fraction whose mark was set or cleared by this call. */
} gn_outlier_shares;

typedef enum {
    /* Marks only regions that reach in over the tags, with a wide margin. This spares the object's own shadow
     * while that is still badly fitted. */
    GN_OUTLIERS_FROM_OUTSIDE,
    GN_OUTLIERS_ANYWHERE /* Marks regions anywhere on the sheet, with a narrow margin. */
} gn_outlier_scope;

/* Marks the sheet's patches in and around every thick region that the prediction cannot explain, and clears
 * the sheet's other patches. `outliers` has an entry for each patch, and comes in with the previous marks. */
gn_outlier_shares gn_find_outliers(const gn_fit_problem *problem, const gn_prediction *prediction,
                                   gn_outlier_scope scope, bool *outliers);
