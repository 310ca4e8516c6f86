/* Draws the paper probe's net: its cube and stand, unfolded onto one page. Thread-safe. */
#pragma once

#include "kit/print/page.h"
#include "light/probe/kit.h"

/* Fails if the unfolded cube or stand is too large for its part of the page. */
bool gn_net_check_fits(const gn_kit *kit, gn_error *error);

/* A gn_page_painter, whose subject is a gn_kit. */
void gn_paint_net(cairo_t *page, const void *kit);
