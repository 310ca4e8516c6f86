/* Adds nodes to a glTF file, and keys them in its one animation. */
#pragma once

#include "core/math/affine.h"
#include "output/handover/glb/glb.h"

enum { GN_GLB_SCENE = -1 }; /* This stands in for the parent of a root. */

/* Takes a map apart. One that shears has no such parts, and is noted as the file's approximation. */
gn_trs gn_glb_trs_of(gn_glb *glb, const gn_affine *map);

/* Adds a node, and returns its index. `count` is 1 for one that stands still, and otherwise the file's count
 * of frames. A scale of zero hides the node. */
int gn_glb_add_node(gn_glb *glb, int parent, const char *name, const gn_trs *transforms, int count);

/* Keys the weights of a node's morph targets, unless they never change. Each frame has `count` of them. */
void gn_glb_key_weights(gn_glb *glb, int node, const float *weights, int count);
