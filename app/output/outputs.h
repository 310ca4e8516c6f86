/* The list of open sinks. A sink that fails is left out from then on, and does not harm the others. Use the
 * list on the thread that owns the OpenGL context. */
#pragma once

#include "output/sink.h"

enum { GN_MAX_SINKS = 16 };

typedef struct gn_outputs gn_outputs;

/* A sink's status is a plain value. */
typedef struct {
    int id; /* Ids are positive, and are not used twice. */
    gn_sink_kind kind;
    gn_path target;
    int64_t frames; /* It has been given this many. */
    bool failed;    /* Closing the sink gives the cause. */
} gn_sink_status;

gn_outputs *gn_outputs_create(gn_error *error);

/* Also closes the sinks that are still open, but drops their errors. */
void gn_outputs_destroy(gn_outputs **outputs);

/* Opens a sink, which gets every later shot. Returns its id, or 0 on failure. */
int gn_outputs_open(gn_outputs *outputs, const gn_sink_request *request, const gn_feed *feed,
                    gn_error *error);

void gn_outputs_add(gn_outputs *outputs, const gn_shot *shot);

/* Finishes a sink. Returns false, with the cause, if it failed at any time. `last` is as in gn_sink_type. */
bool gn_outputs_close(gn_outputs *outputs, int id, const gn_shot *last, gn_error *error);

/* Returns an open sink's status, in the order of opening, or NULL past the last. It holds until the next call
 * that changes the list. */
const gn_sink_status *gn_outputs_status(const gn_outputs *outputs, int index);
