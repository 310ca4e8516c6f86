#include "render/composite/see_through.h"

#include <stdlib.h>

/* Triangles are sorted into this many steps of depth. Parts that overlap on screen are interleaved in a few
 * slices of those steps, since each change of material costs a draw call. */
enum { DEPTH_STEPS = 4096, SLICES = 8 };

/* The picture behind the glass is drawn at most this often for one layer. */
enum { MAX_UPDATES = 4 };

/* Refraction may reach this many pixels beyond the glass, plus this share of its size. */
enum { REACH_PX = 8 };
static const float REACH_SHARE = 0.12f;

static const float SMOOTH_ROUGHNESS = 0.06f; /* Glass up to this roughness blurs nothing visibly. */

/* One see-through material of one object. */
typedef struct {
    const gn_lit_object *object;
    int material;
    gn_box seen; /* This bounds its front faces, in clip space over w for x and y, and in depth for z. */
    bool is_sliced, is_rough;
    bool refracts; /* It does not simply let a grey share of the light through, so it reads the picture behind
                      it. */
    bool is_fresh; /* That picture has all the other parts that have been drawn behind this one. */
} part;

typedef struct {
    const uint32_t *corners;
    int part;
    float depth;
    int key;
} face;

/* One layer's work, which owns its arrays. */
typedef struct {
    part *parts;
    face *faces, *spare;
    int part_count, face_count;
    gn_rect refracted; /* The picture behind must cover these ideal pixels. */
    bool is_rough;
} batch;

void gn_see_through_pass_free(gn_see_through_pass *pass) {
    gn_behind_free(&pass->behind);
    glDeleteBuffers(1, &pass->indices);
    pass->indices = 0;
}

static part part_of(const gn_lit_object *object, int index) {
    const gn_material *material = &object->drawn->shown->mesh->materials[index];
    const gn_finish *finish = &material->finish;
    const bool transmits = finish->transmission > 0 && object->gloss,
               is_rough = transmits && (finish->roughness > SMOOTH_ROUGHNESS ||
                                        finish->textures[GN_TEXTURE_NORMAL].number);
    return (part){.object = object,
                  .material = index,
                  .seen = gn_box_empty(),
                  .is_rough = is_rough,
                  .refracts = is_rough || (transmits && (finish->thickness > 0 || object->drawn->is_tinted))};
}

/* Adds an object's see-through materials, and those of their triangles that face the camera. */
static bool add_object(batch *all, const gn_lit_object *object, gn_error *error) {
    const gn_mesh *mesh = object->drawn->shown->mesh;
    vec3s *seen = gn_alloc((size_t)mesh->vertex_count, sizeof *seen, error);
    int *parts = seen ? gn_alloc((size_t)mesh->material_count, sizeof *parts, error) : NULL;
    for (int v = 0; parts && v < mesh->vertex_count; v++) {
        const vec4s clip =
            glms_mat4_mulv(object->drawn->clip_from_mesh, glms_vec4(mesh->vertices[v].position, 1));
        seen[v] = gn_vec3(clip.x / glm_max(clip.w, 1), clip.y / glm_max(clip.w, 1), clip.w);
    }
    for (int m = 0; parts && m < mesh->material_count; m++) {
        parts[m] = gn_material_is_see_through(&mesh->materials[m]) ? all->part_count++ : -1;
        if (parts[m] >= 0)
            all->parts[parts[m]] = part_of(object, m);
    }
    for (int t = 0; parts && t < mesh->triangle_count; t++) {
        const gn_triangle *triangle = &mesh->triangles[t];
        const vec3s a = seen[triangle->corners[0]], b = seen[triangle->corners[1]],
                    c = seen[triangle->corners[2]];
        const int index = parts[triangle->material];
        /* Front faces wind clockwise. One that reaches behind the camera is left for OpenGL to judge. */
        if (index < 0 || (gn_cross2(gn_xy(glms_vec3_sub(b, a)), gn_xy(glms_vec3_sub(c, a))) > 0 &&
                          glm_min(a.z, glm_min(b.z, c.z)) > 1))
            continue;
        all->parts[index].seen = gn_box_with(gn_box_with(gn_box_with(all->parts[index].seen, a), b), c);
        all->faces[all->face_count++] =
            (face){.corners = triangle->corners, .part = index, .depth = (a.z + b.z + c.z) / 3};
    }
    const bool ok = parts != NULL;
    free(seen);
    free(parts);
    return ok;
}

static bool overlap(const part *a, const part *b) {
    return a != b && a->seen.min.x < b->seen.max.x && b->seen.min.x < a->seen.max.x &&
           a->seen.min.y < b->seen.max.y && b->seen.min.y < a->seen.max.y;
}

static void relate_parts(batch *all, const gn_lens *lens) {
    for (part *own = all->parts; own < all->parts + all->part_count; own++) {
        for (int other = 0; other < all->part_count && !own->is_sliced; other++)
            own->is_sliced = overlap(own, &all->parts[other]);
        if (!own->refracts || own->seen.min.x > own->seen.max.x)
            continue;
        const gn_rect rect = gn_lens_clip_rect(lens, own->seen);
        const int reach_px =
            REACH_PX + (int)(REACH_SHARE * (float)gn_min(rect.right - rect.left, rect.bottom - rect.top));
        all->refracted = gn_rect_union(all->refracted, gn_rect_grown(rect, reach_px));
        all->is_rough |= own->is_rough;
    }
}

/* This is a stable counting sort, by keys below `limit`. */
static bool sort_faces(batch *all, int limit, gn_error *error) {
    int *starts = gn_alloc((size_t)limit + 1, sizeof *starts, error);
    if (!starts)
        return false;
    for (int i = 0; i < all->face_count; i++)
        starts[all->faces[i].key + 1]++;
    for (int key = 0; key < limit; key++)
        starts[key + 1] += starts[key];
    for (int i = 0; i < all->face_count; i++)
        all->spare[starts[all->faces[i].key]++] = all->faces[i];
    memcpy(all->faces, all->spare, (size_t)all->face_count * sizeof(face));
    free(starts);
    return true;
}

/* Within one slice, parts go in the order of their farthest faces there. */
static bool order_faces(batch *all, gn_error *error) {
    float near = INFINITY, far = -INFINITY;
    for (int i = 0; i < all->face_count; i++) {
        near = glm_min(near, all->faces[i].depth);
        far = glm_max(far, all->faces[i].depth);
    }
    for (face *each = all->faces; each < all->faces + all->face_count; each++)
        each->key = (int)((DEPTH_STEPS - 1) * glm_clamp_zo((far - each->depth) / (far - near + 1e-6f)));
    int *runs = gn_alloc(SLICES * (size_t)all->part_count, sizeof *runs, error), run_count = 0;
    bool ok = runs && sort_faces(all, DEPTH_STEPS, error);
    for (face *each = all->faces; ok && each < all->faces + all->face_count; each++) {
        int *run = &runs[SLICES * each->part +
                         (all->parts[each->part].is_sliced ? each->key * SLICES / DEPTH_STEPS : 0)];
        *run = *run ? *run : ++run_count;
        each->key = *run - 1;
    }
    free(runs);
    return ok && sort_faces(all, run_count, error);
}

/* Writes the faces' corners over the spare faces, and uploads them unless they are drawn on the CPU. */
static void list_indices(gn_see_through_pass *pass, const gn_see_through_job *job, const batch *all) {
    uint32_t(*indices)[3] = (void *)all->spare;
    for (int i = 0; i < all->face_count; i++)
        memcpy(indices[i], all->faces[i].corners, sizeof indices[i]);
    if (job->deferred)
        return;
    if (!pass->indices)
        glGenBuffers(1, &pass->indices);
    glBindBuffer(GL_ARRAY_BUFFER, pass->indices);
    glBufferData(GL_ARRAY_BUFFER, all->face_count * (GLsizeiptr)sizeof *indices, indices, GL_STREAM_DRAW);
}

static bool update_behind(gn_see_through_pass *pass, const gn_see_through_job *job, batch *all,
                          gn_error *error) {
    const gn_behind_job behind = {.layer = job->layer,
                                  .lens = job->scene->lens,
                                  .response = job->scene->view->response,
                                  .frame = job->frame,
                                  .rect = all->refracted,
                                  .is_rough = all->is_rough};
    for (int i = 0; i < all->part_count; i++)
        all->parts[i].is_fresh = true;
    if (job->deferred) {
        gn_deferred_resolve(job->deferred, job->layer);
        return gn_behind_update(&pass->behind, &behind, error);
    }
    glDisable(GL_CULL_FACE);
    const bool ok = gn_behind_update(&pass->behind, &behind, error);
    glEnable(GL_CULL_FACE);
    gn_layer_bind(job->layer, job->scene->lens);
    return ok;
}

/* Colours are premultiplied. A look's geometry, in the second attachment, is not blended. */
static bool draw_run(gn_see_through_pass *pass, const gn_see_through_job *job, const part *own, int first,
                     int count, gn_error *error) {
    const gn_drawn *drawn = own->object->drawn;
    const GLuint program = gn_mesh_pass_use(job->scene->programs, job->meshes, own->object, own->material,
                                            own->refracts ? GN_WITH_REFRACTED : 0, error);
    if (!program)
        return false;
    if (own->refracts)
        gn_behind_use(&pass->behind, job->scene->lens, program);
    glEnablei(GL_BLEND, 0);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    glBindVertexArray(drawn->shown->vertex_array);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, pass->indices);
    gn_material_begin(program, drawn->shown, drawn->clip_from_mesh);
    glDrawElements(GL_TRIANGLES, 3 * count, GL_UNSIGNED_INT,
                   gn_gl_offset((size_t)first * sizeof(uint32_t[3])));
    gn_material_end();
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, drawn->shown->buffers[1]);
    glDisable(GL_BLEND);
    return true;
}

static bool draw_runs(gn_see_through_pass *pass, const gn_see_through_job *job, batch *all, gn_error *error) {
    const uint32_t *indices = (const void *)all->spare;
    bool ok = true;
    glDepthMask(GL_FALSE);
    for (int first = 0, end = 0, updates = 0; ok && first < all->face_count; first = end) {
        const part *own = &all->parts[all->faces[first].part];
        while (end < all->face_count && all->faces[end].part == all->faces[first].part)
            end++;
        if (own->refracts && !own->is_fresh && updates++ < MAX_UPDATES && !gn_rect_is_empty(all->refracted))
            ok = update_behind(pass, job, all, error);
        const gn_blended_run run = {.object = own->object,
                                    .material = own->material,
                                    .indices = indices + 3 * (size_t)first,
                                    .triangle_count = end - first,
                                    .behind = own->refracts ? &pass->behind : NULL};
        ok = ok && (job->deferred ? gn_deferred_blend(job->deferred, job->scene, &run, job->layer, error)
                                  : draw_run(pass, job, own, first, end - first, error));
        for (int i = 0; i < all->part_count; i++)
            all->parts[i].is_fresh &= !overlap(&all->parts[i], own);
    }
    glDepthMask(GL_TRUE);
    return ok;
}

bool gn_see_through_draw(gn_see_through_pass *pass, const gn_see_through_job *job, gn_error *error) {
    size_t materials = 0, triangles = 0;
    for (int i = 0; i < job->scene->count; i++)
        if (job->scene->objects[i]->drawn->is_see_through) {
            materials += (size_t)job->scene->objects[i]->drawn->shown->mesh->material_count;
            triangles += (size_t)job->scene->objects[i]->drawn->shown->mesh->triangle_count;
        }
    batch all = {.parts = gn_alloc(materials, sizeof(part), error),
                 .faces = gn_alloc(triangles, sizeof(face), error),
                 .spare = gn_alloc(triangles, sizeof(face), error)};
    bool ok = all.parts && all.faces && all.spare;
    for (int i = 0; ok && i < job->scene->count; i++)
        ok =
            !job->scene->objects[i]->drawn->is_see_through || add_object(&all, job->scene->objects[i], error);
    if (ok)
        relate_parts(&all, job->scene->lens);
    pass->read_frame = !gn_rect_is_empty(all.refracted);
    if ((ok = ok && order_faces(&all, error)))
        list_indices(pass, job, &all);
    ok = ok && draw_runs(pass, job, &all, error);
    free(all.parts);
    free(all.faces);
    free(all.spare);
    return ok;
}
