/* Loads optional or heavy code when it is first needed. Debian's OpenCV brings a hundred libraries with its
 * image codecs, which would cost every start 0.2 s. Thread-safe. */
#pragma once

#include "io/cv/codecs.h"
#include "io/cv/faces.h"

/* Returns the table of the module "codecs", or NULL on failure. A module stays loaded, so its table never
 * expires. */
const gn_cv_codecs *gn_module_codecs(gn_error *error);

/* Returns the table of the module "faces", or NULL. That module needs dlib, and a build may lack it. */
const gn_cv_faces *gn_module_faces(gn_error *error);

/* Returns the table of the module "pipewire", or NULL. A build may lack that too. */
const struct gn_pipewire *gn_module_pipewire(gn_error *error);

/* Sets OpenCV's limits in the environment. The whole process shares the environment, so only a program's main
 * function should call this, before it starts a thread. Otherwise huge pictures are decoded before they are
 * refused. */
void gn_modules_configure(void);
