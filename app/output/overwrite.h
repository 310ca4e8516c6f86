/* Refuses outputs that would destroy a file that their run reads, or that one of those files refers to. A
 * program lists what it is about to write, and then checks each of its inputs against the list. Files are
 * compared by identity, so links and other spellings of a path make no difference. Thread-safe.
 *
 * Every check accepts a name that is NULL or empty. An input that is missing or damaged passes, since its
 * reader explains that better. */
#pragma once

#include "light/face/estimator.h"
#include "output/outputs.h"

/* A zeroed list is empty. It borrows the names. */
typedef struct {
    gn_sink_request outputs[2 * GN_MAX_SINKS + 1];
    int count;
} gn_writes;

void gn_writes_add_sink(gn_writes *writes, const gn_sink_request *sink);

/* Adds one file under the name that it is given, unless that is NULL. */
void gn_writes_add_file(gn_writes *writes, const char *path);

/* Checks that no two of the outputs would write the same file. */
bool gn_writes_are_apart(const gn_writes *writes, gn_error *error);

bool gn_writes_spare_file(const gn_writes *writes, const char *path, gn_error *error);

/* These take a path, or the name of something that ships with Gnomon. A material is a BRDF, a fluorescent ink
 * or an illuminant. */
bool gn_writes_spare_kit(const gn_writes *writes, const char *name, gn_error *error);
bool gn_writes_spare_look(const gn_writes *writes, const char *name, gn_error *error);
bool gn_writes_spare_material(const gn_writes *writes, const char *name, gn_error *error);

/* Also spares the model's buffers, material libraries and textures, whether or not Gnomon draws with them. It
 * reads the model to find those, but only if an output would replace a file. */
bool gn_writes_spare_model(const gn_writes *writes, const char *name, gn_error *error);

/* Spares the look, and the models and materials of all the objects, hidden ones too. */
bool gn_writes_spare_scene(const gn_writes *writes, const gn_scene *scene, gn_error *error);

/* Spares the landmarks, the predictor, the template and the priors that the options name. */
bool gn_writes_spare_face(const gn_writes *writes, const gn_face_options *face, gn_error *error);

/* Checks that gn_look_export would spare the model whose textures it writes to this folder. */
bool gn_check_look_export(const char *folder, const char *model, gn_error *error);
