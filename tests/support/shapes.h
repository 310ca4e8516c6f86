/* Builds simple meshes for which tests know the answers. Each add function appends one shape, with a material
 * of its own. */
#pragma once

#include "scene/model/bake.h"

void add_box(gn_mesh *mesh, vec3s low, vec3s high, vec3s albedo);
void add_ball(gn_mesh *mesh, vec3s centre, float radius, int rings, vec3s albedo);

/* Adds a one-sided quad. Its corners wind anticlockwise as seen from the front. */
void add_quad(gn_mesh *mesh, const vec3s corners[4], vec3s albedo);

/* Binds the whole mesh to one joint, with a clip named "slide" that moves it by `shift` in two seconds. */
void add_slide(gn_mesh *mesh, vec3s shift);

/* Bakes a small lightmap, with the desk at z = 0. It takes over the mesh, and the caller frees the model. A
 * NULL basis means the default. */
gn_model bake_quickly(gn_mesh *mesh, const gn_basis *basis, int paths);
