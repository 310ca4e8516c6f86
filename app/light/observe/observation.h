/* All that is measured from one frame, whether from a kit or from a face: the pose, the light, the real
 * things, and advice for the user. Whoever reads an observation need not know which of the two made it. */
#pragma once

#include "camera/optics.h"
#include "light/probe/partition_estimator.h"
#include "light/real_scene.h"
#include "light/slots.h"
#include "track/tracker.h"

/* The kinds of notice. Advice on the light takes the numbers from GN_NOTICE_ADVICE up to GN_NOTICE_KINDS. */
enum {
    GN_NOTICE_POSE,
    GN_NOTICE_CAMERA,
    GN_NOTICE_SUBJECT,
    GN_NOTICE_COLOUR,
    GN_NOTICE_DESK,
    GN_NOTICE_ADVICE,
    GN_NOTICE_KINDS = 32
};
enum { GN_MAX_NOTICES = 6, GN_MAX_FIGURES = 3 };

/* What the user should be told, in the subject's own words. The pointers are to text that lives for ever. */
typedef struct {
    char status[48];         /* What is being followed, such as "Tracking 20 of 24 tags". */
    char source[48];         /* Where the light comes from, such as "From the face". */
    const char *light_title; /* A heading for the light, such as "The room's light". */
    const char *where;       /* Where a click places an object, such as "the desk". */
    const char *hint;        /* What must be done before objects can show, or NULL. */
    const char *advice;      /* What would give a better light, or NULL. */
    gn_error trouble;        /* Why the light cannot be read at present, or empty. */
    gn_error verdict;        /* Why the run has added nothing so far, or empty. */

    /* Messages that hold in this frame. Each kind is worth telling once in a run. */
    int notice_count;
    struct {
        int kind;
        gn_error text;
    } notices[GN_MAX_NOTICES];
} gn_guidance;

/* How the light was estimated, under the names that the log gives it (docs/formats.md). */
typedef struct {
    const char *method;
    const char *advice; /* One word, or NULL if the method gives no advice. */
    int figure_count;
    struct {
        const char *name;
        int size; /* 1 for a number, or 3 for a colour. */
        vec3s values;
    } figures[GN_MAX_FIGURES];
} gn_light_report;

/* What the kit's own controls show. It is zeroed if there is no kit. */
typedef struct {
    const gn_kit *kit; /* Like the shape, it never changes, and lives as long as the observer. */
    const gn_probe_shape *shape;
    bool can_find_probe;      /* The method can correct the probe's place from the picture. */
    bool partitions_matter;   /* The partitions are the light itself, and not only a fallback. */
    gn_kit_settings place;    /* The settings, with the probe and the sheet as they are taken to be. */
    gn_pose board_from_sheet; /* This is the identity unless the board holds to the desk. */
    bool is_there;            /* The kit was not seen to leave, though it may be out of view. */
    gn_board board;           /* The kit's board, with that sheet's shape. */
    const char
        *scale_source; /* How the print's scale is known, as static text such as "from the paper's edges". */
    float paper_albedo, kernel_albedo; /* These are the estimates, or else the settings'. */
    float trust;                       /* This is the solver's, or 0 if the method has none. */
    int partition_count;
    gn_partition_report partitions[GN_MAX_BASIS];
} gn_kit_report;

/* What a frame tells of the light by itself, for whoever pools the light of a whole clip. Only the observer
 * of a study fills in all of it. */
typedef struct {
    vec3s paper_shade; /* The open desk's shade as the frame shows it, or zero if it was not measured. */
    vec3s log_gain;    /* The exposure of the desk, as in gn_desk_map_log_gain. */
    bool shows_desk;   /* The desk was followed, so that exposure is this frame's own. */
    bool has_jumped;   /* The kit is suddenly lit otherwise than in the last frame. */
    bool is_estimate;  /* The observation's light was estimated afresh in this frame. The rest describes that.
                        */
    bool is_steady;    /* The picture agrees with earlier ones, so any change is in the estimate alone. */
    bool has_changed;  /* The picture differs from them. Neither is set if the estimator cannot tell. */
    float quality;     /* It runs from 0, for a guess, to 1, for a clear view that the estimate explains. */
    float doubt_rad;   /* Two estimates of one lamp may differ by about this angle. */
} gn_light_reading;

/* Returns an estimate's weight among others. It is never 0, and a poor one counts for little beside a good.
 */
static inline float gn_reading_weight(const gn_light_reading *reading) {
    return glm_pow2(glm_pow2(reading->quality)) + 1e-5f;
}

/* While the subject is lost, the pose and the light are the last ones known. */
typedef struct {
    gn_anchor_kind anchor; /* This gave the frame its pose. */
    gn_tracking tracking;  /* The pose is the board's, but the state and the tags are the subject's. */
    float pose_lag_s;      /* The board trails the subject with this time constant, as it does a face. */
    gn_view view;          /* It borrows the frame. */
    gn_optics optics;      /* Zeroed unless the settings ask for it. */

    bool can_read_light; /* This frame shows what the light is read from. */
    bool has_light;      /* This frame or an earlier one gave a light. */
    gn_light light;
    gn_light_reading reading;
    const gn_captured_slots *slots; /* A voxel probe's light for block models, or NULL. */

    gn_real_scene real;
    bool saw_departure;  /* Something has left that earlier frames took for part of the desk. */
    vec3s ground_albedo; /* The ground has this albedo wherever it cannot be measured place by place. */
    float confidence;    /* Fades from 1 to 0 while the pose or the light is missing, and back when both are
                            known. */

    gn_guidance guidance;
    gn_light_report report;
    gn_kit_report kit;
    float track_ms, light_ms;
} gn_observation;

static inline bool gn_observation_has_pose(const gn_observation *seen) {
    return seen->anchor != GN_ANCHOR_NONE;
}

/* Gives the observation's response this unevenness, in the exposure of the page's centre, where the light is
 * read. */
void gn_observation_expose(const gn_observation *seen, gn_unevenness unevenness, gn_response *response);

/* Returns the confidence `elapsed_s` after it had this value, in a frame whose pose and light are known or
 * not. */
float gn_confidence_after(float confidence, bool is_known, double elapsed_s);

/* Adds a notice. There must be room for it. */
void gn_guidance_notice(gn_guidance *guidance, int kind, const char *format, ...) GN_PRINTF(3);

/* Sets the advice, and adds it as a notice. `code` tells one subject's pieces of advice apart, and `text` may
 * be NULL. */
void gn_observation_advise(gn_observation *seen, int code, const char *name, const char *text);

/* Adds a number or a colour to the report. There must be room for it. */
void gn_report_number(gn_light_report *report, const char *name, float value);
void gn_report_colour(gn_light_report *report, const char *name, vec3s colour);

/* An observation that owns all that changes from frame to frame. It points into itself, so it must not be
 * moved. */
typedef struct {
    gn_observation observation;
    gn_response response;
    gn_captured_slots slots;
    gn_foreground foreground;
} gn_kept_observation;

/* Copies an observation, so that its observer can go on to the next frame. `image` is where its frame now
 * lies. */
void gn_observation_keep(const gn_observation *seen, const gn_image *image, gn_kept_observation *kept);
