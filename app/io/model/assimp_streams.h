/* Serves a model's files to Assimp from memory, so that they first pass the limit on size. Use the streams
 * from one thread at a time. */
#pragma once

#include <assimp/cfileio.h>

#include "io/model/model_import.h"

/* Returns the callbacks, which borrow the import. */
struct aiFileIO gn_assimp_streams(gn_import *import);
