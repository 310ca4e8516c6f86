/* The list of open sinks. The composite is read back once, and each sink that needs its pixels has a thread
 * and a queue of its own. A sink that fails tells the feed's listener, is left out from then on, and does not
 * harm the others. Use the list on the thread that owns the OpenGL context. It may outlive a pipeline. */
#pragma once

#include "core/rescue.h"
#include "output/sink.h"

enum { GN_MAX_SINKS = 16 };

typedef struct gn_outputs gn_outputs;

/* A sink's status is a plain value. */
typedef struct {
    int id; /* Ids are positive, and are not used twice. */
    gn_sink_kind kind;
    gn_path target;
    int64_t frames;    /* It has been given this many. */
    bool failed;       /* Closing the sink gives the cause. */
    bool was_reported; /* The listener has had the cause already. */
    bool is_opening;   /* A live feed's sink may go on opening, and may fail to, after gn_outputs_open. */
    bool is_finished;  /* It has ended or failed, so closing it will not wait. */
} gn_sink_status;

/* The rescue, which may be NULL, finishes every sink with the pictures that it has been given. */
gn_outputs *gn_outputs_create(gn_rescue *rescue, gn_error *error);

/* Also closes the sinks that are still open, but drops their errors. */
void gn_outputs_destroy(gn_outputs **outputs);

/* Opens a sink, which gets every later shot. Returns its id, or 0 on failure. For a live feed it waits only a
 * few hundredths of a second, and the sink goes on opening on its own thread. */
int gn_outputs_open(gn_outputs *outputs, const gn_sink_request *request, const gn_feed *feed,
                    gn_error *error);

/* Notes that later shots come from another feed. A sink that carries one video's sound is silent for any
 * other's frames. */
void gn_outputs_change_feed(gn_outputs *outputs, const gn_feed *feed);

/* The shot's time may stand still or jump. If its size changes, videos and cameras scale it to their own. */
void gn_outputs_add(gn_outputs *outputs, const gn_shot *shot);

/* Gives the sinks the latest shot now, where they would otherwise get it with the next. */
void gn_outputs_flush(gn_outputs *outputs);

/* Gives a sink no more shots, and lets it finish on its own thread. Close it once its status says that it
 * has. The passes and the export finish within this call. `last` is as in gn_sink_type. */
void gn_outputs_end(gn_outputs *outputs, int id, const gn_shot *last);

/* Ends a sink if that has not been done, waits for it, and removes it. Returns false, with the cause, if it
 * failed at any time. */
bool gn_outputs_close(gn_outputs *outputs, int id, const gn_shot *last, gn_error *error);

/* Finishes a sink, and leaves it out of the list's own step. Only a step of the rescue may call this. */
void gn_outputs_rescue(gn_outputs *outputs, int id);

/* Returns an open sink's status, in the order of opening, or NULL past the last. It holds until the next call
 * that changes the list. */
const gn_sink_status *gn_outputs_status(const gn_outputs *outputs, int index);

/* Returns the status of the open sink with this id, or NULL. */
const gn_sink_status *gn_outputs_find(const gn_outputs *outputs, int id);
