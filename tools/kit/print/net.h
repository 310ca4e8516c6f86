/* Draws the paper probe's net: its cube and stand, unfolded onto one page, and folds it up again for
 * illustrations. Thread-safe. */
#pragma once

#include "core/geometry/mesh.h"
#include "kit/print/page.h"
#include "light/probe/kit.h"

/* Fails if the unfolded cube or stand is too large for its part of the page. */
bool gn_net_check_fits(const gn_kit *kit, gn_error *error);

typedef enum { GN_NET_CUBE, GN_NET_STAND } gn_net_piece;

/* These are the materials of a folded net. Only a triangle's front is printed. */
enum { GN_NET_BLANK, GN_NET_BLACK, GN_NET_GREY };

/* Adds the faces and tabs of one piece to a mesh, with the origin at the probe's centre. `folded` runs from
 * 0, at which the piece lies in the plane of its side that faces -Y, to 1, at which it is finished. */
bool gn_net_fold(const gn_kit *kit, gn_net_piece piece, float folded, gn_mesh *mesh, gn_error *error);

/* A gn_page_painter, whose subject is a gn_kit. */
void gn_paint_net(cairo_t *page, const void *kit);
