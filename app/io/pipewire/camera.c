#include "io/pipewire/camera.h"

#include <stdlib.h>

#include <spa/node/io.h>
#include <spa/param/video/format-utils.h>

#include "core/clock.h"
#include "io/pipewire/connection.h"
#include "io/video/raw_video.h"

/* A consumer that takes anything gets the first, which is exact. Browsers take only the others. */
static const struct {
    enum spa_video_format code;
    gn_raw_layout layout;
} LAYOUTS[] = {{SPA_VIDEO_FORMAT_BGRx, GN_RAW_BGRA},
               {SPA_VIDEO_FORMAT_YUY2, GN_RAW_YUYV},
               {SPA_VIDEO_FORMAT_I420, GN_RAW_I420},
               {SPA_VIDEO_FORMAT_BGRA, GN_RAW_BGRA}};

struct gn_pw_camera {
    gn_pw_connection connection;
    int width, height, frames_per_s;
    gn_raw_format format;       /* The consumers' choice. It is zeroed while there is none. */
    struct spa_io_clock *clock; /* The daemon shares it with the consumers. It may be NULL. */
    uint64_t sequence;
};

static void on_io_changed(void *context, uint32_t id, void *area, uint32_t size) {
    gn_pw_camera *camera = context;
    if (id == SPA_IO_Clock)
        camera->clock = size >= sizeof *camera->clock ? area : NULL;
}

static void ask_for_buffers(gn_pw_camera *camera) {
    uint8_t storage[512];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(storage, sizeof storage);
    const struct spa_pod *parameters[2];
    // clang-format off
    parameters[0] = spa_pod_builder_add_object(&builder, SPA_TYPE_OBJECT_ParamBuffers, SPA_PARAM_Buffers,
        SPA_PARAM_BUFFERS_buffers, SPA_POD_CHOICE_RANGE_Int(8, 2, 16),
        SPA_PARAM_BUFFERS_blocks, SPA_POD_Int(1),
        SPA_PARAM_BUFFERS_size, SPA_POD_Int((int)gn_raw_size(&camera->format)),
        SPA_PARAM_BUFFERS_stride, SPA_POD_Int(camera->format.stride),
        SPA_PARAM_BUFFERS_dataType, SPA_POD_CHOICE_FLAGS_Int(1 << SPA_DATA_MemFd | 1 << SPA_DATA_MemPtr));
    parameters[1] = spa_pod_builder_add_object(&builder, SPA_TYPE_OBJECT_ParamMeta, SPA_PARAM_Meta,
        SPA_PARAM_META_type, SPA_POD_Id(SPA_META_Header),
        SPA_PARAM_META_size, SPA_POD_Int(sizeof(struct spa_meta_header)));
    // clang-format on
    pw_stream_update_params(camera->connection.stream, parameters, GN_COUNT(parameters));
}

static void on_param_changed(void *context, uint32_t id, const struct spa_pod *parameter) {
    gn_pw_camera *camera = context;
    if (id != SPA_PARAM_Format)
        return;
    struct spa_video_info_raw chosen = {0};
    camera->format = (gn_raw_format){0};
    if (!parameter || spa_format_video_raw_parse(parameter, &chosen) < 0)
        return;
    for (int i = 0; i < GN_COUNT(LAYOUTS); i++)
        if (LAYOUTS[i].code == chosen.format) {
            camera->format = gn_raw_format_of(LAYOUTS[i].layout, camera->width, camera->height);
            ask_for_buffers(camera);
        }
}

static const struct pw_stream_events EVENTS = {
    .version = PW_VERSION_STREAM_EVENTS, .io_changed = on_io_changed, .param_changed = on_param_changed};

/* Browsers skip a format that leaves a choice open, so each layout is described apart. */
static const struct spa_pod *describe(const gn_pw_camera *camera, int index,
                                      struct spa_pod_builder *builder) {
    const bool is_rgb = LAYOUTS[index].layout == GN_RAW_BGRA;
    const struct spa_rectangle size = {(uint32_t)camera->width, (uint32_t)camera->height};
    const struct spa_fraction rate = {(uint32_t)camera->frames_per_s, 1};
    // clang-format off
    return spa_pod_builder_add_object(builder, SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat,
        SPA_FORMAT_mediaType, SPA_POD_Id(SPA_MEDIA_TYPE_video),
        SPA_FORMAT_mediaSubtype, SPA_POD_Id(SPA_MEDIA_SUBTYPE_raw),
        SPA_FORMAT_VIDEO_format, SPA_POD_Id(LAYOUTS[index].code),
        SPA_FORMAT_VIDEO_size, SPA_POD_Rectangle(&size),
        SPA_FORMAT_VIDEO_framerate, SPA_POD_Fraction(&rate),
        SPA_FORMAT_VIDEO_colorRange,
            SPA_POD_Id(is_rgb ? SPA_VIDEO_COLOR_RANGE_0_255 : SPA_VIDEO_COLOR_RANGE_16_235),
        SPA_FORMAT_VIDEO_colorMatrix,
            SPA_POD_Id(is_rgb ? SPA_VIDEO_COLOR_MATRIX_RGB : SPA_VIDEO_COLOR_MATRIX_BT601));
    // clang-format on
}

static bool announce(gn_pw_camera *camera, gn_error *error) {
    uint8_t storage[2048];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(storage, sizeof storage);
    const struct spa_pod *formats[GN_COUNT(LAYOUTS)];
    uint32_t count = 0;
    for (int i = 0; i < GN_COUNT(LAYOUTS); i++)
        /* At other widths, consumers disagree on the padding of I420's rows. */
        if (LAYOUTS[i].layout != GN_RAW_I420 || camera->width % 8 == 0)
            formats[count++] = describe(camera, i, &builder);
    /* The desktop's camera portal shows only nodes of this class and role. As the graph's driver, the stream
     * sends each frame when it is ready, and not at another clock's next tick. */
    const gn_pw_stream_options options = {
        .properties = pw_properties_new(PW_KEY_MEDIA_CLASS, "Video/Source", PW_KEY_MEDIA_TYPE, "Video",
                                        PW_KEY_MEDIA_ROLE, "Camera", PW_KEY_NODE_NAME, "gnomon",
                                        PW_KEY_NODE_NICK, "Gnomon", PW_KEY_NODE_DESCRIPTION, "Gnomon", NULL),
        .events = &EVENTS,
        .context = camera,
        .direction = PW_DIRECTION_OUTPUT,
        .flags = PW_STREAM_FLAG_DRIVER | PW_STREAM_FLAG_MAP_BUFFERS,
        .formats = formats,
        .format_count = count};
    pw_thread_loop_lock(camera->connection.loop);
    const bool ok = gn_pw_start_stream(&camera->connection, &options, error);
    pw_thread_loop_unlock(camera->connection.loop);
    return ok;
}

gn_pw_camera *gn_pw_camera_open(int width, int height, int frames_per_s, gn_pw_patience patience,
                                gn_error *error) {
    gn_pw_camera *camera = gn_alloc(1, sizeof *camera, error);
    if (!camera)
        return NULL;
    *camera = (gn_pw_camera){.width = width, .height = height, .frames_per_s = frames_per_s};
    if (!gn_pw_connect(&camera->connection, patience, error) || !announce(camera, error))
        gn_pw_camera_close(&camera);
    return camera;
}

void gn_pw_camera_close(gn_pw_camera **camera) {
    if (*camera)
        gn_pw_disconnect(&(*camera)->connection);
    free(*camera);
    *camera = NULL;
}

/* A driver keeps the graph's clock, by which consumers such as GStreamer decide when to show a frame. */
static void advance_clock(const gn_pw_camera *camera, uint64_t now_ns) {
    struct spa_io_clock *clock = camera->clock;
    if (!clock)
        return;
    clock->nsec = now_ns;
    clock->rate = (struct spa_fraction){1, SPA_USEC_PER_SEC};
    clock->position = now_ns / SPA_NSEC_PER_USEC;
    clock->duration = SPA_USEC_PER_SEC / (uint64_t)camera->frames_per_s;
    clock->rate_diff = 1;
    clock->next_nsec = now_ns + clock->duration * SPA_NSEC_PER_USEC;
}

static void fill(gn_pw_camera *camera, const gn_image *image, struct spa_buffer *buffer) {
    struct spa_data *data = &buffer->datas[0];
    const uint32_t size = (uint32_t)gn_raw_size(&camera->format);
    const bool fits = data->data && data->maxsize >= size;
    if (fits)
        gn_raw_pack(image, &camera->format, data->data);
    *data->chunk = (struct spa_chunk){.size = fits ? size : 0,
                                      .stride = camera->format.stride,
                                      .flags = fits ? 0 : SPA_CHUNK_FLAG_CORRUPTED};
    const int64_t now_ns = (int64_t)(1e9 * gn_now_s());
    struct spa_meta_header *header = spa_buffer_find_meta_data(buffer, SPA_META_Header, sizeof *header);
    if (header)
        *header = (struct spa_meta_header){.pts = now_ns, .seq = camera->sequence++};
    advance_clock(camera, (uint64_t)now_ns);
}

bool gn_pw_camera_send(gn_pw_camera *camera, const gn_image *image, gn_error *error) {
    struct pw_stream *stream = camera->connection.stream;
    pw_thread_loop_lock(camera->connection.loop);
    const bool ok = gn_pw_check(&camera->connection, error);
    if (ok && camera->format.stride && pw_stream_get_state(stream, NULL) == PW_STREAM_STATE_STREAMING) {
        /* A frame that is still queued would make this one late, and all after it. */
        struct pw_time time = {0};
        pw_stream_get_time_n(stream, &time, sizeof time);
        struct pw_buffer *buffer = time.queued_buffers ? NULL : pw_stream_dequeue_buffer(stream);
        if (buffer) {
            fill(camera, image, buffer->buffer);
            pw_stream_queue_buffer(stream, buffer);
        }
        /* A cycle also brings used buffers back, so it runs even without a new frame. */
        pw_stream_trigger_process(stream);
    }
    pw_thread_loop_unlock(camera->connection.loop);
    return ok;
}
