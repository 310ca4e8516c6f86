/* Code that is loaded when it is first needed. Debian's OpenCV brings a hundred libraries with its image
 * codecs and as many with its webcams, which would cost every start 0.2 s. Thread-safe. */
#pragma once

#include "io/cv/codecs.h"
#include "io/cv/faces.h"
#include "io/cv/webcam.h"

/* These return NULL on failure. A module stays loaded. */
const gn_cv_codecs *gn_module_codecs(gn_error *error);
const gn_cv_webcams *gn_module_webcams(gn_error *error);
const gn_cv_faces *gn_module_faces(gn_error *error); /* which is optional */

/* OpenCV takes its limits from the environment, which is the whole process's. So only a program's main
 * function should call this, before it starts a thread. Without it, huge pictures are decoded before they are
 * refused, and the EXR compressions that tinyexr lacks are not read. */
void gn_modules_configure(void);
