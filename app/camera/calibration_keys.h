/* Finds a calibration among the keys of a camera file. OpenCV fixes no names, so each tutorial and tool has
 * its own; docs/formats.md lists them. Threads may use separate trees. */
#pragma once

#include <cJSON.h>

#include "io/cv/calibration.h"

/* Fills in the calibration, with no check of its values. The listener hears, with `path`, of whatever is
 * ignored or doubtful. An error does not name the file. */
bool gn_calibration_from_keys(const cJSON *root, const char *path, gn_listener listener,
                              gn_cv_calibration *calibration, gn_error *error);
