/* Reports what this computer offers Gnomon, for a first run and for bug reports. Call it on the main thread.
 */
#pragma once

#include "camera/capture/capture.h"

/* Prints the report on standard output. It lists every camera, but films only with the one that the options
 * choose, for two seconds, and keeps no picture. Returns false if Gnomon could not draw or record, or if a
 * camera that was named does not work. */
bool gn_check_system(const gn_capture_options *options, gn_error *error);
