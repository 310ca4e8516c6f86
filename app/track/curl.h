/* Measures how the sheet lifts off the desk. A raised tag is displaced away from the camera's foot, which no
 * change of pose can mimic, so one view gives the heights. The function keeps no state. */
#pragma once

#include "track/edges.h"

/* Fits the curl of a gn_sheet_shape together with the pose, from the view's pose and the board's curl.
 * Without `knows_lens`, the focal length is fitted too, and more proof is asked of a curl, since distortion
 * resembles one. `edges` is scratch space. Returns false, and writes nothing, if too few tags are sharp. */
bool gn_measure_curl(const gn_board *board, const gn_view *view, bool knows_lens, gn_edges *edges,
                     float curl_mm[GN_CURL_TERMS], gn_view *refined);
