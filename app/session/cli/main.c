/* The gnomon program builds a scene from its command line, and runs it in a window or headless. */
#include <fcntl.h>
#include <malloc.h>
#include <stdlib.h>
#include <unistd.h>

#include "io/file.h"
#include "io/video/ffmpeg.h"
#include "output/recorder.h"
#include "output/targets.h"
#include "scene/scene_file.h"
#include "session/cli/check.h"
#include "session/cli/options.h"
#include "session/cli/terminal.h"
#include "session/ui/dialog.h"
#include "session/ui/toolkit/screen.h"
#include "session/ui/window.h"

/* Owns the scene, and the paths that the demo's job points to. */
typedef struct {
    gn_path clip, camera, recording;
    gn_scene scene;
} storage;

static bool set_up_demo(gn_command *command, storage *owned, gn_error *error) {
    gn_capture_options *capture = &command->pipeline.capture;
    if (!command->headless && !gn_has_display()) {
        gn_tell(capture->listener, "there is no display, so the demo goes to a file");
        command->headless = true;
        if (!command->output_count &&
            !(gn_take_name(".mp4", &owned->recording, error) &&
              gn_command_add_sink(command, GN_SINK_VIDEO, owned->recording.text, error)))
            return false;
    }
    capture->input = owned->clip.text;
    /* The window loops any clip by itself, but in a recording or a log the clock must run on. */
    capture->loop = !command->headless && (command->sink_count || command->pipeline.log_path);
    command->pipeline.camera_path = owned->camera.text;
    gn_path scene;
    return gn_path_of_data("assets/demo/clip.mp4", &owned->clip, error) &&
           gn_path_of_data("calib/demo.yml", &owned->camera, error) &&
           (command->file_count || (gn_path_of_data("assets/demo/scene.json", &scene, error) &&
                                    gn_scene_read(scene.text, capture->listener, &owned->scene, error)));
}

/* Adds a model to the scene. Beside a person, who is seen from the side rather than from above, models are
 * larger and stand in a row. */
static bool stand_model(const gn_command *command, const char *name, gn_scene *scene, gn_error *error) {
    const gn_light_options *light = &command->pipeline.light;
    gn_object *object = gn_scene_stand(scene, name, gn_scene_free_spot(scene), error);
    if (!object)
        return false;
    if (light->method == GN_LIGHT_FACE) {
        object->size_mm *= light->staging.eye_height_mm > 0 ? 4 : 1.3f;
        if (scene->count > 1)
            object->at_mm = gn_vec2(object[-1].at_mm.x + 1.15f * object->size_mm, 0);
    }
    object->size_mm = command->true_size ? 0 : object->size_mm;
    object->source.variant = gn_name_of(command->variant);
    object->playback = command->playback;
    return true;
}

static bool add_files(const gn_command *command, gn_scene *scene, gn_error *error) {
    for (int i = 0; i < command->file_count; i++) {
        const char *name = command->files[i];
        if (!(gn_is_scene_name(name) ? gn_scene_read(name, command->pipeline.capture.listener, scene, error)
                                     : stand_model(command, name, scene, error)))
            return false;
    }
    if (command->desk_roughness > 0)
        scene->desk_roughness = command->desk_roughness;
    for (gn_object *object = scene->objects; object < scene->objects + scene->count; object++) {
        if (object->paint.kind == GN_PAINT_NONE) {
            object->paint = command->paint;
            object->brdf = command->brdf;
        }
        if (object->playback.turntable_s == 0)
            object->playback.turntable_s = command->playback.turntable_s;
        if (command->illuminant && !object->illuminant.text[0] &&
            !gn_path_set(&object->illuminant, error, "%s", command->illuminant))
            return false;
    }
    return true;
}

/* A mistyped name should stop the run at once, and not after a bake or behind a window. */
static bool check_models_exist(const gn_scene *scene, gn_error *error) {
    for (const gn_object *object = scene->objects; object < scene->objects + scene->count; object++) {
        gn_path path;
        if (!gn_model_path(object->source.name.text, &path, error) || !gn_file_check(path.text, error) ||
            (gn_is_material_file(object->brdf.text) && !gn_file_check(object->brdf.text, error)) ||
            (gn_is_material_file(object->illuminant.text) && !gn_file_check(object->illuminant.text, error)))
            return false;
    }
    for (int i = 0; i < scene->part_file_count; i++)
        if (gn_is_material_file(scene->part_files[i].text) &&
            !gn_file_check(scene->part_files[i].text, error))
            return false;
    return true;
}

static bool check_nothing_overwritten(const gn_command *command, const gn_job *job, gn_error *error) {
    const gn_writes writes = gn_job_writes(job);
    bool ok = gn_writes_are_apart(&writes, error) && gn_writes_spare_job(&writes, job, error) &&
              gn_writes_spare_material(&writes, command->brdf.text, error) &&
              gn_writes_spare_material(&writes, command->illuminant, error);
    for (int i = 0; ok && i < command->file_count; i++)
        ok = gn_writes_spare_file(&writes, command->files[i], error);
    return ok;
}

/* Gives the video a descriptor of its own, and sends standard output where the messages go, so that nothing
 * that a library prints can get into the stream. */
static bool reserve_standard_output(gn_command *command, gn_error *error) {
    for (gn_sink_request *sink = command->sinks; sink < command->sinks + command->sink_count; sink++) {
        if (gn_sink_descriptor(sink) < 0)
            continue;
        if (!gn_sink_check(sink, error))
            return false;
        if (gn_sink_would_write(sink, "/dev/stderr"))
            return gn_fail(error, "--output -: messages would get into the video; leave out 2>&1");
        if ((sink->descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) < 0)
            return gn_fail(error, "--output -: too many files are open");
        dup2(STDERR_FILENO, STDOUT_FILENO);
    }
    return true;
}

static bool find_focus(gn_command *command, const gn_scene *scene, gn_error *error) {
    if (command->focus > scene->count)
        return gn_fail(error, "--focus %d: the scene has %d object%s", command->focus, scene->count,
                       scene->count == 1 ? "" : "s");
    command->pipeline.render.focus_id = command->focus ? scene->objects[command->focus - 1].id : 0;
    return true;
}

static gn_exit fail(gn_terminal *terminal, const gn_command *command, const gn_error *error) {
    gn_exit status = gn_terminal_failure(terminal, error);
    if (command->error_dialog)
        gn_dialog_show(error->message, gn_terminal_interrupted);
    return status;
}

static gn_exit run(gn_terminal *terminal, gn_command *command, storage *owned) {
    gn_error error;
    if ((command->demo && !set_up_demo(command, owned, &error)) ||
        !add_files(command, &owned->scene, &error) || !check_models_exist(&owned->scene, &error))
        return fail(terminal, command, &error);
    if (!command->pipeline.look && owned->scene.look.text[0])
        command->pipeline.look = owned->scene.look.text;
    if (!find_focus(command, &owned->scene, &error))
        return gn_terminal_usage_error(terminal, &error);

    command->pipeline.rescue = gn_terminal_rescue();
    command->pipeline.blocking = command->headless || command->sink_count;
    gn_job job = {.pipeline = command->pipeline,
                  .scene = &owned->scene,
                  .sinks = command->sinks,
                  .sink_count = command->sink_count,
                  .microphone = command->microphone,
                  .should_stop = gn_terminal_interrupted};
    if (!check_nothing_overwritten(command, &job, &error) || !reserve_standard_output(command, &error))
        return gn_terminal_usage_error(terminal, &error);
    const char *scene_path =
        command->file_count == 1 && gn_is_scene_name(command->files[0]) ? command->files[0] : NULL;
    if (!(command->headless ? gn_run_headless(&job, gn_terminal_progress, terminal, &error)
                            : gn_run_window(&job, &(gn_window_options){scene_path, command->demo}, &error)))
        return fail(terminal, command, &error);
    if (!command->headless)
        gn_job_tell_written(&job);
    return GN_EXIT_DONE;
}

/* Stops glibc from returning each frame's megabytes to the kernel, only to fault them in again for the next
 * frame. OpenGL's textures come from this thread's heap, so that is advised to use huge pages. */
static void keep_frame_memory(void) {
/* AddressSanitizer has its own allocator. */
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
    void *blocks[3];
    const size_t size = GN_MEGABYTES(31);
    mallopt(M_MMAP_THRESHOLD, (int)GN_MEGABYTES(32)); /* This is glibc's maximum, and holds a 4K frame. */
    mallopt(M_TRIM_THRESHOLD, (int)GN_MEGABYTES(128));
    for (int i = 0; i < GN_COUNT(blocks); i++)
        gn_advise_huge_pages(blocks[i] = malloc(size), size);
    for (int i = 0; i < GN_COUNT(blocks); i++)
        free(blocks[i]);
#endif
}

int main(int count, char **arguments) {
    gn_terminal terminal;
    gn_terminal_init(&terminal, "gnomon");
    gn_av_silence_log();
    keep_frame_memory();
    gn_command command;
    gn_error error;
    if (!gn_command_parse(count, arguments, &command, &error))
        return gn_terminal_usage_error(&terminal, &error);
    if (command.version)
        return gn_terminal_finish(&terminal, gn_terminal_print_about(&terminal, NULL));
    if (command.help) {
        gn_command_print_help();
        return gn_terminal_finish(&terminal, GN_EXIT_DONE);
    }
    command.pipeline.capture.listener = gn_terminal_listener(&terminal);
    if (command.check)
        return gn_terminal_finish(&terminal, gn_check_system(&command.pipeline.capture, &error)
                                                 ? GN_EXIT_DONE
                                                 : gn_terminal_failure(&terminal, &error));
    storage *owned = gn_alloc(1, sizeof *owned, &error);
    gn_exit status = owned ? run(&terminal, &command, owned) : gn_terminal_failure(&terminal, &error);
    free(owned);
    return gn_terminal_finish(&terminal, status);
}
