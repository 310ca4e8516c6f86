#include "env/sparse/refine.h"

enum { PASSES = 6, MAX_ROWS = 1024, MIN_ROWS = 16, MAX_LEVELS = 7, MAX_TRIALS = 160 };
enum { ALONG, ACROSS, SIZE, STRETCH, TWIST }; /* These are an atom's free parameters. */

static const float TEXELS_PER_WIDTH = 1.2f, NARROWEST_TEXELS = 0.3f, WIDEST = 1.5f, MAX_STRETCH = 16;
static const float FIRST_STEP = 0.4f, LAST_STEP = 0.04f;

typedef struct {
    gn_dictionary_kind kind;
    bool allow_negative;
    int level_count;
    /* A pyramid of the residual, each level half the size of the one before. */
    gn_map levels[MAX_LEVELS];
} refiner;

static float texel_rad(const gn_map *map) {
    return GLM_PIf / (float)map->height;
}

static void update_levels(const refiner *work) {
    for (int level = 1; level < work->level_count; level++)
        gn_map_resample(&work->levels[level - 1], &work->levels[level]);
}

static const gn_map *level_for(const refiner *work, const gn_atom *atom) {
    int level = 0;
    while (level + 1 < work->level_count &&
           TEXELS_PER_WIDTH * texel_rad(&work->levels[level + 1]) * (atom->filter.pattern ? 3.0f : 1) <
               fminf(atom->filter.widths.x, atom->filter.widths.y))
        level++;
    return &work->levels[level];
}

/* Gives the atom its best colour, and returns how much it reduces the squared error. */
static double fit_colour(const refiner *work, const gn_map *residual, gn_atom *atom) {
    double products[3] = {0}, energy = 1e-30, reduction = 0;
    for (gn_cap cap = gn_atom_cap(atom, residual); gn_cap_next(&cap);) {
        double value = gn_atom_value(atom, cap.direction);
        energy += cap.solid_angle * value * value;
        for (int c = 0; c < 3; c++)
            products[c] += cap.solid_angle * value * cap.texel->raw[c];
    }
    for (int c = 0; c < 3; c++) {
        atom->rgb.raw[c] = (float)((work->allow_negative ? products[c] : fmax(products[c], 0)) / energy);
        reduction += atom->rgb.raw[c] * products[c];
    }
    return reduction;
}

static gn_atom perturbed(const refiner *work, gn_atom atom, int parameter, float amount) {
    vec2s *widths = &atom.filter.widths;
    if (parameter == ALONG || parameter == ACROSS)
        atom.frame = glms_mat3_mul(
            atom.frame, glms_mat4_pick3(glms_rotate_make(amount * widths->raw[parameter],
                                                         glms_mat3_identity().col[1 - parameter])));
    else if (parameter == TWIST)
        atom.frame = glms_mat3_mul(atom.frame, gn_turn_about_z(glm_deg(amount)));
    else
        *widths = glms_vec2_mul(*widths, gn_vec2(expf(amount), expf(parameter == SIZE ? amount : -amount)));
    float squeeze =
        fmaxf(glms_vec2_norm(gn_xy(atom.frame.col[2])), 0.02f); /* Texels narrow toward the poles. */
    float narrowest = fmaxf(NARROWEST_TEXELS * squeeze * texel_rad(work->levels),
                            fmaxf(widths->x, widths->y) / MAX_STRETCH);
    *widths = glms_vec2_clamp(*widths, fminf(narrowest, WIDEST), WIDEST);
    return atom;
}

/* Improves the atom by compass search, against a residual that still holds its light. Returns its reduction
 * of the squared error. */
static double improve(const refiner *work, gn_atom *atom) {
    int parameters = 1 + (work->kind == GN_DICTIONARY_VMF   ? ACROSS
                          : work->kind == GN_DICTIONARY_ISO ? SIZE
                                                            : TWIST),
        trials = 0;
    for (float step = FIRST_STEP; step > LAST_STEP && trials < MAX_TRIALS;) {
        const gn_map *level = level_for(work, atom);
        double before = fit_colour(work, level, atom), best = before;
        for (int i = 0; i < 2 * parameters; i++, trials++) {
            gn_atom tried = perturbed(work, *atom, i / 2, i % 2 ? -step : step);
            double reduction = fit_colour(work, level, &tried);
            if (reduction > best * 1.00001) {
                best = reduction;
                *atom = tried;
                i |= 1; /* Skip the opposite step, which would only undo this one. */
            }
        }
        step /= best > before ? 1 : 2;
    }
    return fit_colour(work, work->levels, atom);
}

static double refine_atom(const refiner *work, gn_atom *atom) {
    gn_atom_paint(atom, 1, work->levels);
    update_levels(work);
    gn_atom plain = *atom; /* A learned shape may have been standing in for a smaller Gaussian. */
    double reduction = improve(work, atom);
    if (plain.filter.pattern) {
        plain.filter.pattern = NULL;
        double plain_reduction = improve(work, &plain);
        *atom = plain_reduction > reduction ? plain : *atom;
        reduction = fmax(plain_reduction, reduction);
    }
    gn_atom_paint(atom, -1, work->levels);
    return reduction;
}

static void refine_constant(const refiner *work, gn_code *code) {
    vec3s change;
    gn_map_resample(work->levels, &(gn_map){1, 1, &change});
    if (!work->allow_negative)
        change = glms_vec3_maxv(change, glms_vec3_negate(code->constant));
    code->constant = glms_vec3_add(code->constant, change);
    gn_code_paint(&(gn_code){.constant = change}, -1, work->levels);
}

/* Starts an atom on the brightest spot of each level, and keeps the best. Returns its reduction of the
 * squared error. */
static double best_new_atom(const refiner *work, gn_atom *best) {
    double best_reduction = 0;
    update_levels(work);
    for (const gn_map *level = work->levels; level < work->levels + work->level_count; level++) {
        gn_atom atom = {.filter.widths = glms_vec2_fill(texel_rad(level)),
                        .frame = gn_frame_around(gn_map_brightest(level, level->height))};
        double reduction = improve(work, &atom);
        *best = reduction > best_reduction ? atom : *best;
        best_reduction = fmax(reduction, best_reduction);
    }
    return best_reduction;
}

/* Puts a new atom in a free slot, or in place of the weakest atom. Returns false if the new one would do no
 * better. */
static bool replace_weakest(const refiner *work, int max_atoms, gn_code *code, double *reductions) {
    const gn_map *residual = work->levels;
    gn_atom new_atom = {0};
    double reduction = best_new_atom(work, &new_atom);
    int place = code->count < max_atoms ? code->count : 0;
    for (int i = 0; code->count == max_atoms && i < code->count; i++)
        place = reductions[i] < reductions[place] ? i : place;
    if (reduction <= reductions[place])
        return false;
    if (place < code->count)
        gn_atom_paint(&code->atoms[place], 1, residual);
    code->count = gn_max(code->count, place + 1);
    reductions[place] = fit_colour(work, residual, &new_atom);
    gn_atom_paint(&new_atom, -1, residual);
    code->atoms[place] = new_atom;
    return true;
}

static bool run_passes(const refiner *work, const gn_coding_options *options, gn_code *code) {
    double reductions[GN_MAX_ATOMS] = {0};
    gn_code_paint(code, -1, work->levels);
    for (int pass = 0; pass < PASSES; pass++) {
        for (int i = 0; i < code->count; i++) {
            if (!gn_progress_report(options->progress,
                                    ((float)pass + (float)i / (float)code->count) / PASSES))
                return false;
            reductions[i] = refine_atom(work, &code->atoms[i]);
        }
        for (int i = 0; work->kind != GN_DICTIONARY_VMF && pass < PASSES - 1 && i < options->atoms; i++)
            if (!replace_weakest(work, options->atoms, code, reductions))
                break;
        refine_constant(work, code);
    }
    return true;
}

bool gn_code_refine(gn_dictionary_kind kind, const gn_map *signal, const gn_coding_options *options,
                    gn_code *code, gn_error *error) {
    refiner work = {.kind = kind, .allow_negative = options->allow_negative};
    bool ok = true;
    for (int rows = gn_min(signal->height, MAX_ROWS); ok && (!work.level_count || rows >= MIN_ROWS);
         rows /= 2)
        ok = gn_map_resampled(signal, rows, &work.levels[work.level_count++], error);
    ok = ok && (run_passes(&work, options, code) || gn_fail(error, "interrupted"));
    for (int level = 0; level < work.level_count; level++)
        gn_map_free(&work.levels[level]);
    return ok;
}
