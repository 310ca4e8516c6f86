#include "render/composite/deferred_pass.h"

#include <stdlib.h>
#include <string.h>

/* Quads are packed row by row into a picture of this size, a sheet at a time. Each batch starts a new group
 * of rows, which is as high as the blocks that a software renderer shades. */
enum {
    WIDTH = 128,
    HEIGHT = 1024,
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

/* One material of one object. */
typedef struct {
    const gn_lit_object *object;
    int material, plane_count;
    size_t first, count; /* Its quads have these places. */
} batch;

/* One peel's work, which owns its arrays. */
typedef struct {
    gn_deferred_pass *pass;
    const gn_deferred_job *job;
    gn_mesh_job meshes;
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
    gn_look_peel_free(&pass->peel);
    *pass = (gn_deferred_pass){0};
}

bool gn_can_defer(const gn_deferred_job *job) {
    bool ok =
        !gn_style_has_focus(job->style) &&
        (!job->occluder || gn_can_rasterise(job->occluder->mesh, job->occluder->clip_from_mesh, job->lens));
    for (int i = 0; ok && i < job->count; i++) {
        const gn_drawn *drawn = job->objects[i]->drawn;
        ok = !gn_drawn_has_slots(drawn) && gn_can_rasterise(drawn->shown, drawn->clip_from_mesh, job->lens);
        for (int m = 0; ok && m < drawn->shown->mesh->material_count; m++)
            ok = !gn_material_has_holes(&drawn->shown->mesh->materials[m]);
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

static bool rasterise(gn_deferred_pass *pass, const gn_deferred_job *job, const gn_raster_mesh *meshes,
                      int count, int peel, gn_layer *layer, gn_error *error) {
    const gn_raster_job raster = {.lens = job->lens,
                                  .rect = job->rect,
                                  .focal_px = job->view->camera.focal_px.x,
                                  .meshes = meshes,
                                  .mesh_count = count,
                                  .peel = peel,
                                  .peel_count = gn_style_peel_count(job->style)};
    return gn_rasterise(&pass->rasteriser, &raster, error) &&
           (peel > 0 || gn_layer_begin_on_cpu(layer, job->rect, error));
}

/* The margin is for filtering, as in gn_lens_cover_mesh. */
static void cover_quads(gn_strips *strips, const gn_quad *first, const gn_quad *last) {
    const gn_rect rect = strips->bounds;
    gn_strips_add(strips, gn_rect_grown((gn_rect){rect.left + first->x, rect.top + first->y,
                                                  rect.left + last->x + 2, rect.top + last->y + 2},
                                        GN_FILTER_MARGIN_PX));
}

/* A row's quads are listed together, from left to right. */
static void cover(const gn_rasteriser *rasteriser, gn_strips *strips) {
    for (int part = 0; part < GN_RASTER_PARTS; part++) {
        const gn_quad *quads = rasteriser->parts[part].quads;
        const size_t count = rasteriser->parts[part].count;
        for (size_t first = 0, last = 0; last < count; last++)
            if (last + 1 == count || quads[last + 1].y != quads[first].y) {
                cover_quads(strips, &quads[first], &quads[last]);
                first = last + 1;
            }
    }
}

/* Adds a colour to a pixel of a quad, by the share that the quad covers. Returns the pixel's index in the
 * picture, or -1 if nothing is covered. A quad may overhang the picture. */
static inline ptrdiff_t add_colour(const gn_wide_image *picture, const gn_quad *quad, int pixel,
                                   const uint16_t colour[4]) {
    static const uint8_t COUNTS[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    const int x = quad->x + pixel % 2, y = quad->y + pixel / 2,
              width = picture->rect.right - picture->rect.left;
    const unsigned count = COUNTS[gn_quad_samples(quad, pixel)];
    if (!count || x >= width || y >= picture->rect.bottom - picture->rect.top)
        return -1;
    const ptrdiff_t index = (ptrdiff_t)y * width + x;
    uint16_t sum[4];
    memcpy(sum, picture->channels + 4 * index, sizeof sum);
    for (int c = 0; c < 4; c++)
        sum[c] += (uint16_t)(colour[c] * count / GN_PIXEL_SAMPLES);
    memcpy(picture->channels + 4 * index, sum, sizeof sum);
    return index;
}

bool gn_deferred_draw_shadow(gn_deferred_pass *pass, const gn_deferred_job *job, const gn_gpu_mesh *mesh,
                             gn_layer *layer, gn_error *error) {
    const gn_raster_mesh source = {.mesh = mesh, .clip_from_mesh = job->occluder->clip_from_mesh};
    if (!rasterise(pass, job, &source, 1, 0, layer, error))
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
                add_colour(&layer->copy, &part->quads[i], pixel,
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

/* Writes the meshes to rasterise, lists the batches, and returns the number of meshes, or 0 on failure. */
static int list_batches(shading *work, gn_raster_mesh meshes[GN_MAX_ROWS], gn_error *error) {
    const gn_deferred_job *job = work->job;
    int count = 0;
    if (job->occluder)
        meshes[count++] = (gn_raster_mesh){
            .mesh = job->occluder->mesh, .clip_from_mesh = job->occluder->clip_from_mesh, .first_batch = -1};
    for (int i = 0; i < job->count; i++) {
        const gn_drawn *drawn = job->objects[i]->drawn;
        meshes[count++] = (gn_raster_mesh){.mesh = drawn->shown,
                                           .level = gn_mesh_pass_level(&work->meshes, drawn),
                                           .clip_from_mesh = drawn->clip_from_mesh,
                                           .shows_backs = drawn->shows_backs && !work->meshes.peel,
                                           .first_batch = work->batch_count};
        work->batch_count += drawn->shown->mesh->material_count;
    }
    batch *next = work->batches = gn_alloc((size_t)work->batch_count + 1, sizeof(batch), error);
    for (int i = 0; next && i < job->count; i++)
        for (int m = 0; m < job->objects[i]->drawn->shown->mesh->material_count; m++)
            *next++ =
                (batch){.object = job->objects[i],
                        .material = m,
                        .plane_count = planes_for(gn_mesh_pass_features(&work->meshes, job->objects[i], m))};
    return next ? count : 0;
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
            set_texel(planes[POSITION][at], centre->position, 0);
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
    gn_for_pixels(groups, pack_group, (void *)work, 3 * WIDTH * rows);
    upload_attributes(work);
    gn_target_attach_second(&pass->colours, has_geometry ? &pass->geometry : &(gn_target){0});
    for (const batch *own = work->batches; own < work->batches + work->batch_count; own++) {
        const int top = rows_until(work, own->first), bottom = rows_until(work, own[1].first);
        if (top == bottom)
            continue;
        const GLuint program = gn_mesh_pass_use(work->job->programs, &work->meshes, own->object,
                                                own->material, GN_WITH_LINEAR_SAMPLES, error);
        if (!program)
            return false;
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

/* `geometry` may be NULL. */
static void unpack_sheet(const shading *work, const gn_wide_image *picture, gn_packed_geometry *geometry) {
    const packed_quads *packed = work->pass->packed;
    for (size_t place = work->first; place < work->end; place++)
        for (int pixel = 0; work->places[place] && pixel < GN_QUAD_PIXELS; pixel++) {
            const gn_quad *quad = work->places[place];
            const size_t at = texel_of(work, place, pixel);
            const ptrdiff_t index = add_colour(picture, quad, pixel, packed->colours[at]);
            for (int s = 0; geometry && index >= 0 && s < GN_PIXEL_SAMPLES; s++)
                if (gn_quad_samples(quad, pixel) >> s & 1)
                    geometry[GN_PIXEL_SAMPLES * index + s] = packed->geometry[at];
        }
}

static bool draw_peel(gn_deferred_pass *pass, const gn_deferred_job *job, int peel, gn_layer *layer,
                      gn_error *error) {
    shading work = {
        .pass = pass,
        .job = job,
        .meshes = {.response = job->view->response, .style = job->style, .peel = peel, .is_deferred = true}};
    gn_raster_mesh meshes[GN_MAX_ROWS];
    const bool is_composed = gn_style_composes(job->style),
               has_geometry = gn_style_needs_geometry(job->style);
    const int mesh_count = list_batches(&work, meshes, error);
    bool ok = mesh_count && rasterise(pass, job, meshes, mesh_count, peel, layer, error) &&
              place_quads(&work, error) &&
              (!is_composed || gn_look_peel_begin(&pass->peel, job->rect, error));
    for (const size_t total = ok ? work.batches[work.batch_count].first : 0; ok && work.end < total;) {
        work.first = work.end;
        work.end = total - work.first < SHEET_QUADS ? total : work.first + SHEET_QUADS;
        if ((ok = shade_sheet(&work, error)))
            unpack_sheet(&work, is_composed ? &pass->peel.colours : &layer->copy,
                         has_geometry ? pass->peel.geometry : NULL);
    }
    free(work.batches);
    free((void *)work.places);
    if (!ok)
        return false;
    cover(&pass->rasteriser, &layer->strips);
    if (is_composed)
        gn_look_compose(&pass->peel, gn_style_composition(job->style, job->view), &layer->strips,
                        &layer->copy);
    return true;
}

bool gn_deferred_draw(gn_deferred_pass *pass, const gn_deferred_job *job, gn_layer *layer, gn_error *error) {
    bool ok = prepare(pass, error);
    for (int peel = 0; ok && peel < gn_style_peel_count(job->style); peel++)
        ok = draw_peel(pass, job, peel, layer, error);
    return ok;
}
