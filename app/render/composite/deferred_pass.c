#include "render/composite/deferred_pass.h"

#include <stdlib.h>
#include <string.h>

#include "core/vectorised.h"

/* Quads are packed row by row into a picture of this size, a sheet at a time. Each batch starts a new group
 * of rows, which is as high as the blocks that a software renderer shades. */
enum {
    WIDTH = 128,
    HEIGHT = 512,
    ROW_QUADS = WIDTH / 2,
    GROUP_QUADS = 2 * ROW_QUADS,
    SHEET_QUADS = ROW_QUADS * HEIGHT / 2
};

/* These are the layers of the attributes' texture, as shaders/composite/deferred.glsl reads them. A material
 * needs only those up to some point. */
enum { INNER_NORMAL, COLOUR, POSITION, UVS, NORMAL, TANGENT, PLANES };

enum { ATTRIBUTES_UNIT = GN_ALBEDO_UNIT + 7 };

typedef struct gn_packed_quads {
    float attributes[PLANES][HEIGHT * WIDTH][4];
    uint16_t colours[HEIGHT * WIDTH][4];
    gn_packed_geometry geometry[HEIGHT * WIDTH];
} packed_quads;

/* What is known of a gn_raster_batch beyond its triangles. */
typedef struct {
    const gn_lit_object *object; /* It is NULL for the occluder. */
    int material, plane_count;
    size_t first, count; /* Its quads have these places. */
} batch;

/* What becomes of a shaded sample. */
typedef enum {
    SUMMED,  /* It is the only one in its place, and is added to its pixel. */
    STORED,  /* It is the only one so far, and is kept among the pass's samples. */
    CUT_OUT, /* It replaces that, if it is nearer and lies in no hole. */
    BLENDED  /* It is laid over that. */
} merging;

/* The shading of some batches. It owns its arrays. */
typedef struct {
    gn_deferred_pass *pass;
    const gn_layer_scene *job;
    gn_mesh_job meshes;
    merging merging;
    const gn_behind *behind; /* It may be NULL. */
    gn_raster_batch *sources;
    batch *batches; /* A last one marks the end. */
    int batch_count;
    const gn_quad **places; /* They are NULL between the batches. */
    size_t first, end;      /* The present sheet holds these places. */
} shading;

void gn_deferred_pass_free(gn_deferred_pass *pass) {
    gn_rasteriser_free(&pass->rasteriser);
    glDeleteTextures(1, &pass->attributes);
    glDeleteVertexArrays(1, &pass->no_attributes);
    gn_target_destroy(&pass->colours);
    gn_target_destroy(&pass->geometry);
    free(pass->packed);
    gn_wide_image_free(&pass->samples);
    gn_look_peel_free(&pass->peel);
    *pass = (gn_deferred_pass){0};
}

static bool has_holes(const gn_layer_scene *job) {
    bool any = false;
    for (int i = 0; i < job->count; i++) {
        const gn_mesh *mesh = job->objects[i]->drawn->shown->mesh;
        for (int m = 0; m < mesh->material_count; m++)
            any |= gn_material_has_holes(&mesh->materials[m]);
    }
    return any;
}

bool gn_can_defer(const gn_layer_scene *job) {
    bool ok =
        !gn_style_has_focus(job->style) && !(gn_style_peel_count(job->style) > 1 && has_holes(job)) &&
        (!job->occluder || gn_can_rasterise(job->occluder->mesh, job->occluder->clip_from_mesh, job->lens));
    for (int i = 0; ok && i < job->count; i++) {
        const gn_drawn *drawn = job->objects[i]->drawn;
        ok = !gn_drawn_has_slots(drawn) && gn_can_rasterise(drawn->shown, drawn->clip_from_mesh, job->lens);
    }
    return ok;
}

/* Most of the main memory is never touched, and calloc leaves those pages unmapped. */
static bool prepare(gn_deferred_pass *pass, gn_error *error) {
    if (pass->packed)
        return true;
    if (!(pass->packed = calloc(1, sizeof *pass->packed)))
        return gn_fail(error, "out of memory");
    glGenVertexArrays(1, &pass->no_attributes);
    pass->colours = gn_target_create(GL_RGBA16, WIDTH, HEIGHT);
    pass->geometry = gn_target_create(GL_RGBA8, WIDTH, HEIGHT);
    return true;
}

static gn_raster_job raster_job(const gn_layer_scene *job, const gn_raster_batch *batches, int count) {
    return (gn_raster_job){.lens = job->lens,
                           .rect = job->rect,
                           .focal_px = job->view->camera.focal_px.x,
                           .batches = batches,
                           .batch_count = count};
}

/* Returns a batch of `count` materials from `first` on. */
static gn_raster_batch batch_of(const gn_drawn *drawn, const gn_gpu_mesh *mesh, int level, int first,
                                int count) {
    const int *firsts = gn_gpu_mesh_first_triangles(mesh, level);
    return (gn_raster_batch){.mesh = mesh,
                             .clip_from_mesh = &drawn->clip_from_mesh,
                             .indices = mesh->indices + 3 * (size_t)firsts[first],
                             .triangle_count = firsts[first + count] - firsts[first]};
}

/* Widens the strips over the quads, with a margin for filtering. Those of one row are mostly listed together.
 */
static void cover(const gn_rasteriser *rasteriser, gn_strips *strips) {
    const gn_rect rect = strips->bounds;
    for (const struct gn_raster_part *part = rasteriser->parts; part < rasteriser->parts + GN_RASTER_PARTS;
         part++)
        for (size_t i = 0; i < part->count;) {
            const int y = part->quads[i].y;
            int left = part->quads[i].x, right = left;
            for (; i < part->count && part->quads[i].y == y; i++) {
                left = gn_min(left, part->quads[i].x);
                right = gn_max(right, part->quads[i].x);
            }
            gn_strips_add(strips, gn_rect_grown((gn_rect){rect.left + left, rect.top + y,
                                                          rect.left + right + 2, rect.top + y + 2},
                                                GN_FILTER_MARGIN_PX));
        }
}

/* Returns the index in the layer of a quad's pixel, or -1 if none of it is covered. A quad may overhang. */
static inline ptrdiff_t index_of(gn_rect rect, const gn_quad *quad, int pixel) {
    const int x = quad->x + pixel % 2, y = quad->y + pixel / 2, width = rect.right - rect.left;
    return gn_quad_samples(quad, pixel) && x < width && y < rect.bottom - rect.top ? (ptrdiff_t)y * width + x
                                                                                   : -1;
}

static inline void add_samples(uint16_t pixel[4], unsigned samples, const uint16_t colour[4]) {
    uint16_t sum[4];
    memcpy(sum, pixel, sizeof sum);
    for (int c = 0; c < 4; c++)
        sum[c] += (uint16_t)(colour[c] * gn_sample_count(samples) / GN_PIXEL_SAMPLES);
    memcpy(pixel, sum, sizeof sum);
}

/* Lays a premultiplied colour over some of a pixel's samples. */
static inline void blend_samples(uint16_t *restrict pixel, unsigned samples, const uint16_t colour[4]) {
    const uint32_t through = UINT16_MAX - colour[3];
    for (int i = 0; i < 4 * GN_PIXEL_SAMPLES; i++) {
        const uint32_t blended = colour[i % 4] + ((pixel[i] * through + UINT16_MAX) >> 16);
        pixel[i] = samples >> i / 4 & 1 ? (uint16_t)gn_min((int)blended, UINT16_MAX) : pixel[i];
    }
}

bool gn_deferred_draw_shadow(gn_deferred_pass *pass, const gn_layer_scene *job, const gn_gpu_mesh *mesh,
                             gn_layer *layer, gn_error *error) {
    const gn_raster_batch source = batch_of(job->occluder, mesh, 0, 0, mesh->mesh->material_count);
    const gn_raster_job raster = raster_job(job, &source, 1);
    if (!gn_layer_begin_on_cpu(layer, job->rect, GN_SAMPLES_ROOTS, error) ||
        !gn_rasterise(&pass->rasteriser, &raster, error))
        return false;
    const gn_rasteriser *rasteriser = &pass->rasteriser;
    cover(rasteriser, &layer->strips);
    for (const struct gn_raster_part *part = rasteriser->parts; part < rasteriser->parts + GN_RASTER_PARTS;
         part++)
        for (size_t i = 0; i < part->count; i++) {
            gn_fragment fragments[GN_QUAD_PIXELS];
            gn_quad_interpolate(rasteriser, &part->quads[i], fragments);
            for (int pixel = 0; pixel < GN_QUAD_PIXELS; pixel++) {
                const float alpha = glm_clamp_zo(1 - fragments[pixel].inner.transparency);
                const ptrdiff_t index = index_of(job->rect, &part->quads[i], pixel);
                if (index >= 0)
                    add_samples(layer->copy.channels + 4 * index, gn_quad_samples(&part->quads[i], pixel),
                                (const uint16_t[4]){[3] = (uint16_t)(UINT16_MAX * alpha)});
            }
        }
    return true;
}

static int planes_for(gn_features features) {
    if (features & (GN_WITH_GLOSSY | GN_WITH_MAP(GN_TEXTURE_NORMAL)))
        return PLANES;
    return features & (GN_WITH_TEXTURED | GN_WITH_OCCLUSION_MAP | ~(GN_WITH_MAP(0) - 1)) ? UVS + 1 : UVS;
}

static void add_batch(shading *work, gn_raster_batch source, const gn_lit_object *object, int material) {
    work->sources[work->batch_count] = source;
    work->batches[work->batch_count++] = (batch){
        .object = object,
        .material = material,
        .plane_count = object ? planes_for(gn_mesh_pass_features(&work->meshes, object, material)) : 0};
}

/* Lists the materials that are not blended: either those with holes, or the others and the occluder. */
static void list_batches(shading *work) {
    const gn_layer_scene *job = work->job;
    if (job->occluder && work->merging != CUT_OUT) {
        gn_raster_batch source =
            batch_of(job->occluder, job->occluder->mesh, 0, 0, job->occluder->mesh->mesh->material_count);
        source.only_hides = true;
        add_batch(work, source, NULL, 0);
    }
    for (int i = 0; i < job->count; i++) {
        const gn_drawn *drawn = job->objects[i]->drawn;
        for (int m = 0; m < drawn->shown->mesh->material_count; m++) {
            const gn_material *material = &drawn->shown->mesh->materials[m];
            if ((job->blends && gn_material_is_see_through(material)) ||
                gn_material_has_holes(material) != (work->merging == CUT_OUT))
                continue;
            gn_raster_batch source =
                batch_of(drawn, drawn->shown, gn_mesh_pass_level(&work->meshes, drawn), m, 1);
            source.shows_backs = drawn->shows_backs && !work->meshes.peel;
            add_batch(work, source, job->objects[i], m);
        }
    }
}

/* This is a counting sort by batch. */
static bool place_quads(shading *work, gn_error *error) {
    const struct gn_raster_part *parts = work->pass->rasteriser.parts;
    for (const struct gn_raster_part *part = parts; part < parts + GN_RASTER_PARTS; part++)
        for (size_t i = 0; i < part->count; i++)
            work->batches[part->quads[i].batch].count++;
    for (batch *own = work->batches; own < work->batches + work->batch_count; own++) {
        own[1].first = own->first + (own->count + GROUP_QUADS - 1) / GROUP_QUADS * GROUP_QUADS;
        own->count = 0;
    }
    if (!(work->places =
              gn_alloc(work->batches[work->batch_count].first + 1, sizeof(const gn_quad *), error)))
        return false;
    for (const struct gn_raster_part *part = parts; part < parts + GN_RASTER_PARTS; part++)
        for (size_t i = 0; i < part->count; i++) {
            batch *own = &work->batches[part->quads[i].batch];
            work->places[own->first + own->count++] = &part->quads[i];
        }
    return true;
}

/* Returns the texel of the sheet that holds a pixel of the quad in this place. */
static inline size_t texel_of(const shading *work, size_t place, int pixel) {
    const size_t index = place - work->first;
    return (index / ROW_QUADS * 2 + (size_t)pixel / 2) * WIDTH + index % ROW_QUADS * 2 + (size_t)pixel % 2;
}

static int rows_until(const shading *work, size_t place) {
    return place < work->first ? 0
                               : (int)((place < work->end ? place : work->end) - work->first) / ROW_QUADS * 2;
}

static inline void set_texel(float texel[4], vec3s xyz, float w) {
    memcpy(texel, xyz.raw, sizeof xyz.raw);
    texel[3] = w;
}

static void pack_group(void *context, int group) {
    const shading *work = context;
    float(*planes)[HEIGHT * WIDTH][4] = work->pass->packed->attributes;
    const size_t first = work->first + (size_t)group * GROUP_QUADS;
    for (size_t place = first; place < first + GROUP_QUADS && work->places[place]; place++) {
        const int plane_count = work->batches[work->places[place]->batch].plane_count;
        gn_fragment fragments[GN_QUAD_PIXELS];
        gn_quad_interpolate(&work->pass->rasteriser, work->places[place], fragments);
        for (int pixel = 0; pixel < GN_QUAD_PIXELS; pixel++) {
            const gn_vertex *centre = &fragments[pixel].centre, *inner = &fragments[pixel].inner;
            const size_t at = texel_of(work, place, pixel);
            set_texel(planes[INNER_NORMAL][at], inner->normal, inner->lightmap_uv.x);
            set_texel(planes[COLOUR][at], inner->colour, inner->lightmap_uv.y);
            set_texel(planes[POSITION][at], centre->position, 1 - inner->transparency);
            if (plane_count > UVS)
                set_texel(planes[UVS][at], gn_vec3(centre->uv.x, centre->uv.y, centre->second_uv.x),
                          centre->second_uv.y);
            if (plane_count > NORMAL) {
                set_texel(planes[NORMAL][at], centre->normal, 0);
                memcpy(planes[TANGENT][at], &centre->tangent, sizeof planes[TANGENT][at]);
            }
        }
    }
}

static void upload_attributes(const shading *work) {
    gn_deferred_pass *pass = work->pass;
    glActiveTexture(GL_TEXTURE0 + ATTRIBUTES_UNIT);
    if (!pass->attributes) {
        pass->attributes = gn_gl_texture(GL_TEXTURE_2D_ARRAY, GL_NEAREST);
        glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_RGBA32F, WIDTH, HEIGHT, PLANES, 0, GL_RGBA, GL_FLOAT, NULL);
    }
    glBindTexture(GL_TEXTURE_2D_ARRAY, pass->attributes);
    for (const batch *own = work->batches; own < work->batches + work->batch_count; own++) {
        const int top = rows_until(work, own->first), rows = rows_until(work, own[1].first) - top;
        for (int plane = 0; rows > 0 && plane < own->plane_count; plane++)
            glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, top, plane, WIDTH, rows, 1, GL_RGBA, GL_FLOAT,
                            pass->packed->attributes[plane][(size_t)top * WIDTH]);
    }
}

static bool shade_sheet(const shading *work, gn_error *error) {
    gn_deferred_pass *pass = work->pass;
    const int rows = rows_until(work, work->end), groups = (int)(work->end - work->first) / GROUP_QUADS;
    const bool has_geometry = gn_style_needs_geometry(work->job->style);
    gn_for_pixels(groups, pack_group, (void *)work, 4 * WIDTH * rows);
    upload_attributes(work);
    gn_target_attach_second(&pass->colours, has_geometry ? &pass->geometry : &(gn_target){0});
    for (const batch *own = work->batches; own < work->batches + work->batch_count; own++) {
        const int top = rows_until(work, own->first), bottom = rows_until(work, own[1].first);
        if (top == bottom)
            continue;
        const GLuint program =
            gn_mesh_pass_use(work->job->programs, &work->meshes, own->object, own->material,
                             GN_WITH_LINEAR_SAMPLES | (work->behind ? GN_WITH_REFRACTED : 0), error);
        if (!program)
            return false;
        if (work->behind) {
            gn_behind_use(work->behind, work->job->lens, program);
            gn_uniform_mat4(program, "clip_from_model", own->object->drawn->clip_from_mesh);
        }
        gn_uniform_sampler(program, "attributes", ATTRIBUTES_UNIT, GL_TEXTURE_2D_ARRAY, pass->attributes);
        glViewport(0, top, WIDTH, bottom - top);
        glBindVertexArray(pass->no_attributes);
        glDrawArrays(GL_TRIANGLES, 0, 3);
    }
    glReadPixels(0, 0, WIDTH, rows, GL_RGBA, GL_UNSIGNED_SHORT, pass->packed->colours);
    if (has_geometry) {
        glBindFramebuffer(GL_READ_FRAMEBUFFER, pass->geometry.framebuffer);
        glReadPixels(0, 0, WIDTH, rows, GL_RGBA, GL_UNSIGNED_BYTE, pass->packed->geometry);
    }
    return true;
}

/* Returns the picture in which a peel's pixels are summed. */
static const gn_wide_image *sums_of(const gn_deferred_pass *pass, const gn_layer_scene *job,
                                    const gn_layer *layer) {
    return gn_style_composes(job->style) ? &pass->peel.colours : &layer->copy;
}

/* The shader leaves a hole clear. */
GN_VECTORISED static void unpack_sheet(const shading *work, const gn_wide_image *sums) {
    gn_deferred_pass *pass = work->pass;
    const bool has_geometry = gn_style_needs_geometry(work->job->style);
    gn_packed_geometry *geometry[GN_PIXEL_SAMPLES] = {0};
    for (int s = 0; has_geometry && s < GN_PIXEL_SAMPLES; s++)
        geometry[s] = gn_look_peel_samples(&pass->peel, s);
    for (size_t place = work->first; place < work->end; place++)
        for (int pixel = 0; work->places[place] && pixel < GN_QUAD_PIXELS; pixel++) {
            const gn_quad *quad = work->places[place];
            const size_t at = texel_of(work, place, pixel);
            const uint16_t *colour = pass->packed->colours[at];
            const ptrdiff_t index = index_of(work->job->rect, quad, pixel);
            if (index < 0 || !(colour[0] | colour[1] | colour[2] | colour[3]))
                continue;
            const unsigned samples = work->merging == CUT_OUT
                                         ? gn_quad_test_depths(&pass->rasteriser, quad, pixel)
                                         : gn_quad_samples(quad, pixel);
            if (work->merging == SUMMED)
                add_samples(sums->channels + 4 * index, samples, colour);
            else
                blend_samples(pass->samples.channels + index * 4 * GN_PIXEL_SAMPLES, samples, colour);
            for (int s = 0; has_geometry && s < GN_PIXEL_SAMPLES; s++)
                if (samples >> s & 1)
                    geometry[s][index] = pass->packed->geometry[at];
        }
}

static shading shading_of(gn_deferred_pass *pass, const gn_layer_scene *job, int peel, merging how) {
    return (shading){.pass = pass,
                     .job = job,
                     .meshes = {.response = job->view->response,
                                .style = job->style,
                                .peel = peel,
                                .is_deferred = true,
                                .see_through = job->blends ? GN_SEE_THROUGH_LATER : GN_SEE_THROUGH_SOLID},
                     .merging = how};
}

static bool draw_batches(shading *work, gn_layer *layer, gn_error *error) {
    gn_raster_job raster = raster_job(work->job, work->sources, work->batch_count);
    raster.peel = work->meshes.peel;
    raster.lists_all = work->merging == CUT_OUT || work->merging == BLENDED;
    raster.keeps_depths = work->merging == STORED || raster.peel + 1 < gn_style_peel_count(work->job->style);
    bool ok = gn_rasterise(&work->pass->rasteriser, &raster, error) && place_quads(work, error);
    for (const size_t total = work->batches[work->batch_count].first; ok && work->end < total;) {
        work->first = work->end;
        work->end = total - work->first < SHEET_QUADS ? total : work->first + SHEET_QUADS;
        if ((ok = shade_sheet(work, error)))
            unpack_sheet(work, sums_of(work->pass, work->job, layer));
    }
    free((void *)work->places);
    if (ok)
        cover(&work->pass->rasteriser, &layer->strips);
    return ok;
}

static bool draw_materials(shading work, gn_layer *layer, gn_error *error) {
    size_t most = 1;
    for (int i = 0; i < work.job->count; i++)
        most += (size_t)work.job->objects[i]->drawn->shown->mesh->material_count;
    bool ok = (work.sources = gn_alloc(most, sizeof *work.sources, error)) &&
              (work.batches = gn_alloc(most + 1, sizeof *work.batches, error));
    if (ok)
        list_batches(&work);
    ok = ok && draw_batches(&work, layer, error);
    free(work.sources);
    free(work.batches);
    return ok;
}

static bool begin_samples(gn_deferred_pass *pass, gn_rect rect, gn_error *error) {
    rect.left *= GN_PIXEL_SAMPLES;
    rect.right *= GN_PIXEL_SAMPLES;
    if (!gn_wide_image_place(&pass->samples, rect, error))
        return false;
    gn_wide_image_clear(&pass->samples);
    return true;
}

typedef struct {
    const gn_wide_image *samples, *picture;
} resolving;

GN_VECTORISED static void resolve_row(void *context, int y, int left, int right) {
    const resolving *work = context;
    const uint16_t *restrict from = gn_wide_image_at(work->samples, GN_PIXEL_SAMPLES * left, y);
    uint16_t *restrict to = gn_wide_image_at(work->picture, left, y);
    for (ptrdiff_t x = 0; x < right - left; x++, from += (ptrdiff_t)4 * GN_PIXEL_SAMPLES)
        for (int c = 0; c < 4; c++)
            to[4 * x + c] =
                (uint16_t)((from[c] + from[4 + c] + from[8 + c] + from[12 + c]) / GN_PIXEL_SAMPLES);
}

void gn_deferred_resolve(const gn_deferred_pass *pass, gn_layer *layer) {
    gn_strips_for_rows(&layer->strips, resolve_row, &(resolving){&pass->samples, &layer->copy});
}

static void compose(const gn_deferred_pass *pass, const gn_layer_scene *job, const gn_layer *layer) {
    if (gn_style_composes(job->style))
        gn_look_compose(&pass->peel, gn_style_composition(job->style, job->view), &layer->strips,
                        &layer->copy);
}

void gn_deferred_end(gn_deferred_pass *pass, const gn_layer_scene *job, gn_layer *layer) {
    gn_wide_image_clear(&layer->copy);
    gn_strips_for_rows(&layer->strips, resolve_row, &(resolving){&pass->samples, sums_of(pass, job, layer)});
    compose(pass, job, layer);
}

bool gn_deferred_blend(gn_deferred_pass *pass, const gn_layer_scene *job, const gn_blended_run *run,
                       gn_layer *layer, gn_error *error) {
    const gn_drawn *drawn = run->object->drawn;
    gn_raster_batch source;
    batch batches[2] = {0};
    shading work = shading_of(pass, job, 0, BLENDED);
    work.behind = run->behind;
    work.sources = &source;
    work.batches = batches;
    add_batch(&work,
              (gn_raster_batch){.mesh = drawn->shown,
                                .clip_from_mesh = &drawn->clip_from_mesh,
                                .indices = run->indices,
                                .triangle_count = run->triangle_count},
              run->object, run->material);
    return draw_batches(&work, layer, error);
}

bool gn_deferred_draw(gn_deferred_pass *pass, const gn_layer_scene *job, gn_layer *layer, gn_error *error) {
    const bool cuts = has_holes(job), stores = cuts || job->blends;
    bool ok =
        prepare(pass, error) && (!stores || begin_samples(pass, job->rect, error)) &&
        gn_layer_begin_on_cpu(layer, job->rect, job->blends ? GN_SAMPLES_LINEAR : GN_SAMPLES_ROOTS, error);
    for (int peel = 0; ok && peel < gn_style_peel_count(job->style); peel++) {
        ok = (!gn_style_composes(job->style) || gn_look_peel_begin(&pass->peel, job->rect, error)) &&
             draw_materials(shading_of(pass, job, peel, stores ? STORED : SUMMED), layer, error) &&
             (!cuts || draw_materials(shading_of(pass, job, peel, CUT_OUT), layer, error));
        if (ok && !stores)
            compose(pass, job, layer);
    }
    if (ok && stores && !job->blends)
        gn_deferred_end(pass, job, layer);
    return ok;
}
