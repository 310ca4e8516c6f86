/* This LD_PRELOAD library fakes a USB webcam. It follows the kernel's V4L2 documentation and uvcvideo.
 *
 * /dev/video0 carries only metadata, and /dev/video2 is the camera. The folder $FAKE_V4L2 holds what it
 * sees, as MJPG-1280x720, YUYV-640x480 and so on, and it offers the formats whose files exist. These
 * files there change how it behaves, at any time:
 *
 *   busy        Another program owns the buffers.
 *   denied      Opening it fails with EACCES.
 *   unplugged   It is gone, and open files stay dead.
 *   renumbered  It is /dev/video4.
 *   laptop      A camera of the same model, on another port, takes /dev/video2 whenever that is free.
 *   stubborn    It accepts controls and ignores them.
 *   glitchy     Every third frame is broken, in one of six ways by turns.
 *   silent      It streams, but sends nothing.
 *   clockless   Its timestamps are wrong.
 *   greedy      It grants four buffers, and needs them all to start.
 *   padded      Its rows are longer than its pictures, which are full-range BT.709.
 *   fast        It sends ten times as many frames as it promises, so that tests end sooner.
 *   exposure-N  This frame is sent while the exposure is N.
 *   stamped     YUYV frames show their capture time in milliseconds, as 32 bars along the top, low bit first.
 *   live        This holds the exposure, gain, temperature and focus that the automatic modes are using. The
 *               camera reports its defaults instead, and YUYV frames show the difference three frames later.
 *
 * /dev/video1 is a decoy while one of these exists: "ipu6" is a bare sensor, "infrared" gives only GREY, and
 * "refusing" looks like a camera until it is started.
 *
 * While the file "loopback" exists, /dev/video10 is a v4l2loopback device with exclusive_caps, and what is
 * written to it is added to that file. With "fed", another program is feeding it. With "held", it keeps the
 * format YU12 at 320 x 240.
 *
 * It logs each start of a stream and each change of a control to the file "events". */
#undef _FILE_OFFSET_BITS
#undef _FORTIFY_SOURCE

#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <math.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

enum {
    MAX_FILES = 1024,
    MAX_BUFFERS = 8,
    BUFFER_SIZE = 2 << 20,
    FRAME_NS = 33333333,
    PADDING = 64,
    LATENCY_FRAMES = 3
};
typedef enum { NOT_OURS, METADATA, LOOPBACK, DEAD, CAMERA, LAPTOP, IPU6, INFRARED, REFUSING } node;
enum { EXPOSURE_MODE, EXPOSURE, BALANCE_MODE, BALANCE, FOCUS_MODE, FOCUS, GAIN, CONTROLS };
typedef enum { WITH_USER, QUEUED, DONE } buffer_state;

static const struct v4l2_pix_format MODES[] = {
    {.width = 640, .height = 480, .pixelformat = V4L2_PIX_FMT_YUYV},
    {.width = 640, .height = 480, .pixelformat = V4L2_PIX_FMT_MJPEG},
    {.width = 1280, .height = 720, .pixelformat = V4L2_PIX_FMT_MJPEG},
    {.width = 640, .height = 360, .pixelformat = V4L2_PIX_FMT_MJPEG},
    {.width = 320, .height = 240, .pixelformat = V4L2_PIX_FMT_YUYV},
    {.width = 1280, .height = 720, .pixelformat = V4L2_PIX_FMT_YUYV},
    {.width = 320, .height = 240, .pixelformat = V4L2_PIX_FMT_NV12},
    {.width = 320, .height = 240, .pixelformat = V4L2_PIX_FMT_YVU420},
    {.width = 320, .height = 240, .pixelformat = V4L2_PIX_FMT_H264},
};
enum { MODE_COUNT = sizeof MODES / sizeof *MODES };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Atomic node files[MAX_FILES];
static struct {
    int mode;  /* The index of the current format in MODES. */
    int owner; /* The descriptor that holds the buffers, or 0. */
    bool streaming;
    unsigned buffer_count, sequence, queue_order, sent;
    long frame_ns;
    long long start_ns;
    float settings[LATENCY_FRAMES][4]; /* These are on their way through the sensor. */
    struct {
        buffer_state state;
        unsigned order;
        void *memory;
        struct v4l2_buffer about;
    } buffers[MAX_BUFFERS];
} camera;
static struct {
    const char *name;
    uint32_t id;
    int value, min, max;
} controls[CONTROLS] = {
    {"exposure mode", V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_APERTURE_PRIORITY, 0, 3},
    {"exposure", V4L2_CID_EXPOSURE_ABSOLUTE, 250, 3, 2047},
    {"balance mode", V4L2_CID_AUTO_WHITE_BALANCE, 1, 0, 1},
    {"balance", V4L2_CID_WHITE_BALANCE_TEMPERATURE, 4600, 2000, 7500},
    {"focus mode", V4L2_CID_FOCUS_AUTO, 1, 0, 1},
    {"focus", V4L2_CID_FOCUS_ABSOLUTE, 30, 0, 250},
    {"gain", V4L2_CID_GAIN, 0, 0, 255},
};

static int open_in_folder(const char *name, int flags) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", getenv("FAKE_V4L2"), name);
    return openat(AT_FDCWD, path, flags | O_CLOEXEC, 0644);
}

static bool has(const char *name) {
    int file = open_in_folder(name, O_RDONLY);
    return file >= 0 && syscall(SYS_close, file) == 0;
}

__attribute__((format(printf, 1, 2))) static void note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int file = open_in_folder("events", O_WRONLY | O_APPEND | O_CREAT);
    vdprintf(file, format, arguments);
    syscall(SYS_close, file);
    va_end(arguments);
}

static void name_mode(int mode, char name[32]) {
    snprintf(name, 32, "%.4s-%ux%u", (const char *)&MODES[mode].pixelformat, MODES[mode].width,
             MODES[mode].height);
}

/* A driver never refuses a format: it answers with the nearest that it has. */
static int nearest_mode(const struct v4l2_pix_format *wanted) {
    int best = 0;
    long least = INT32_MAX;
    for (int mode = 0; mode < MODE_COUNT; mode++) {
        char name[32];
        name_mode(mode, name);
        long distance = labs((long)MODES[mode].width - wanted->width) +
                        labs((long)MODES[mode].height - wanted->height) +
                        (MODES[mode].pixelformat != wanted->pixelformat) * 100000L;
        if (has(name) && distance < least) {
            least = distance;
            best = mode;
        }
    }
    return best;
}

static uint32_t row_bytes(int mode) {
    const uint32_t code = MODES[mode].pixelformat;
    return code == V4L2_PIX_FMT_MJPEG
               ? 0
               : (code == V4L2_PIX_FMT_YUYV ? 2 : 1) * MODES[mode].width + PADDING * has("padded");
}

static int describe(int mode, struct v4l2_format *format) {
    format->fmt.pix = MODES[mode];
    format->fmt.pix.field = V4L2_FIELD_NONE;
    format->fmt.pix.bytesperline = row_bytes(mode);
    format->fmt.pix.sizeimage = BUFFER_SIZE;
    format->fmt.pix.priv = V4L2_PIX_FMT_PRIV_MAGIC;
    format->fmt.pix.colorspace = has("padded") ? V4L2_COLORSPACE_REC709 : V4L2_COLORSPACE_SRGB;
    format->fmt.pix.quantization = has("padded") ? V4L2_QUANTIZATION_FULL_RANGE : V4L2_QUANTIZATION_DEFAULT;
    return 0;
}

/* USB 2 carries only ten frames of 720p a second uncompressed. */
static struct v4l2_fract interval_of(const struct v4l2_pix_format *mode) {
    return (struct v4l2_fract){1, mode->pixelformat == V4L2_PIX_FMT_YUYV && mode->width > 640 ? 10 : 30};
}

/* Finds the offered mode at an index among those of one format, or among the first of each if `code` is 0. */
static const struct v4l2_pix_format *listed_mode(uint32_t code, uint32_t index) {
    uint32_t seen[MODE_COUNT], count = 0;
    for (int mode = 0; mode < MODE_COUNT; mode++) {
        char name[32];
        name_mode(mode, name);
        bool counts = has(name) && (!code || MODES[mode].pixelformat == code);
        for (uint32_t i = 0; !code && i < count; i++)
            counts &= seen[i] != MODES[mode].pixelformat;
        if (counts && count == index)
            return &MODES[mode];
        seen[count] = MODES[mode].pixelformat;
        count += counts;
    }
    return NULL;
}

static int enumerate(node kind, unsigned code, void *argument) {
    const struct v4l2_pix_format *mode = NULL;
    if (code == VIDIOC_ENUM_FMT) {
        struct v4l2_fmtdesc *format = argument;
        if ((mode = listed_mode(0, format->index)))
            format->pixelformat = kind == INFRARED ? V4L2_PIX_FMT_GREY : mode->pixelformat;
    } else if (code == VIDIOC_ENUM_FRAMESIZES) {
        struct v4l2_frmsizeenum *size = argument;
        size->type = V4L2_FRMSIZE_TYPE_DISCRETE;
        if ((mode = listed_mode(size->pixel_format, size->index)))
            size->discrete = (struct v4l2_frmsize_discrete){mode->width, mode->height};
    } else {
        struct v4l2_frmivalenum *rate = argument;
        rate->type = V4L2_FRMIVAL_TYPE_DISCRETE;
        rate->discrete =
            interval_of(&(struct v4l2_pix_format){.width = rate->width, .pixelformat = rate->pixel_format});
        rate->discrete.denominator /= rate->index + 1;
        return rate->index < 2 ? 0 : EINVAL;
    }
    return mode ? 0 : EINVAL;
}

static int oldest_in(buffer_state state) {
    int oldest = -1;
    for (int i = 0; i < (int)camera.buffer_count; i++)
        if (camera.buffers[i].state == state &&
            (oldest < 0 || camera.buffers[i].order < camera.buffers[oldest].order))
            oldest = i;
    return oldest;
}

static void draw_stamp(uint8_t *yuyv, uint32_t stamp_ms) {
    const uint32_t width = MODES[camera.mode].width, rows = 16;
    for (uint32_t i = 0; i < rows * width; i++) {
        yuyv[2 * i] = stamp_ms >> (i % width * 32 / width) & 1 ? 235 : 16;
        yuyv[2 * i + 1] = 128;
    }
}

static uint8_t to_code(float value) {
    return (uint8_t)fminf(fmaxf(value + 0.5f, 0), 255);
}

/* Shows how the manual values differ from the automatic ones. Light is proportional to the exposure, the top
 * gain is eightfold, and the camera's gamma is 2. */
static void develop(uint8_t *yuyv, uint32_t size) {
    char text[64] = "", *next = text;
    const int file = open_in_folder("live", O_RDONLY);
    if (file < 0 || read(file, text, sizeof text - 1) < 0 || syscall(SYS_close, file) != 0)
        return;
    float live[4], used[4], *coming = camera.settings[camera.sent % LATENCY_FRAMES];
    for (int i = 0; i < 4; i++)
        live[i] = strtof(next, &next);
    memcpy(used, camera.sent < LATENCY_FRAMES ? live : coming, sizeof used);
    const bool is_manual = controls[EXPOSURE_MODE].value == V4L2_EXPOSURE_MANUAL;
    coming[0] = is_manual ? (float)controls[EXPOSURE].value : live[0];
    coming[1] = is_manual ? (float)controls[GAIN].value : live[1];
    coming[2] = controls[BALANCE_MODE].value ? live[2] : (float)controls[BALANCE].value;
    coming[3] = controls[FOCUS_MODE].value ? live[3] : (float)controls[FOCUS].value;
    const float gain = sqrtf(used[0] / live[0] * (36.4f + used[1]) / (36.4f + live[1])),
                warmth = 0.2f * log2f(used[2] / live[2]), focus = 1 / (1 + fabsf(used[3] - live[3]) / 5);
    float light = 0;
    for (uint32_t i = 0; i < size; i += 2) {
        light += focus * (powf((float)yuyv[i] - 16, 2) - light);
        const float luma = gain * sqrtf(light);
        yuyv[i] = to_code(16 + luma);
        yuyv[i + 1] = to_code(128 + gain * ((float)yuyv[i + 1] - 128) + (i % 4 ? warmth : -warmth) * luma);
    }
}

/* Only the first kind of damage is one that the driver notices. */
static void damage(struct v4l2_buffer *about, uint8_t *bytes, unsigned kind) {
    const uint32_t size = about->bytesused, third = size / 3;
    const bool is_jpeg = MODES[camera.mode].pixelformat == V4L2_PIX_FMT_MJPEG;
    if (kind == 0) {
        about->flags |= V4L2_BUF_FLAG_ERROR;
    } else if (kind == 1) {
        about->bytesused = 0;
    } else if (kind == 2) { /* Packets are lost from the middle, and the end marker survives. */
        memmove(bytes + third, bytes + third + size / 10, size - third - size / 10);
        about->bytesused -= size / 10;
    } else if (kind == 3 && is_jpeg) {
        memset(bytes, 0x55, size);
    } else if (kind == 4 && is_jpeg) { /* The end of one frame and the start of the next are lost. */
        memmove(bytes + size - third, bytes + third, size - third);
        about->bytesused += size - 2 * third;
    } else { /* The rest of the buffer still holds an older frame. */
        about->bytesused /= 2;
    }
}

static void fill(struct v4l2_buffer *about, uint8_t *bytes, long long stamp_us) {
    char name[32], exposed[32];
    name_mode(camera.mode, name);
    snprintf(exposed, sizeof exposed, "exposure-%d", controls[EXPOSURE].value);
    const int picture = open_in_folder(
        controls[EXPOSURE_MODE].value == V4L2_EXPOSURE_MANUAL && has(exposed) ? exposed : name, O_RDONLY);
    about->bytesused = (uint32_t)read(picture, bytes, BUFFER_SIZE);
    syscall(SYS_close, picture);
    if (MODES[camera.mode].pixelformat == V4L2_PIX_FMT_YUYV) {
        develop(bytes, about->bytesused);
        if (has("stamped"))
            draw_stamp(bytes, (uint32_t)(stamp_us / 1000));
    }
    about->flags &= ~V4L2_BUF_FLAG_ERROR;
    if (has("glitchy") && camera.sent % 3 == 0)
        damage(about, bytes, camera.sent / 3 % 6);
    if (has("clockless"))
        stamp_us = (long long[]){0, stamp_us + 5000000, stamp_us - 500000}[camera.sent % 3];
    about->timestamp = (struct timeval){.tv_sec = stamp_us / 1000000, .tv_usec = stamp_us % 1000000};
    about->sequence = camera.sequence;
    camera.sent++;
}

/* Delivers the frames that have come due. The descriptor is a timer, so that poll() works on it. A frame
 * that finds no queued buffer is lost. */
static void catch_up(int file) {
    uint64_t ticks = 0;
    if (read(file, &ticks, sizeof ticks) != sizeof ticks || has("silent"))
        return;
    for (int i; ticks-- > 0; camera.sequence++) {
        if ((i = oldest_in(QUEUED)) < 0)
            continue;
        fill(&camera.buffers[i].about, camera.buffers[i].memory,
             (camera.start_ns + (camera.sequence + 1LL) * camera.frame_ns) / 1000);
        camera.buffers[i].state = DONE;
    }
}

static int request_buffers(int file, struct v4l2_requestbuffers *request) {
    if (camera.streaming)
        return EBUSY;
    if (request->count && has("greedy"))
        request->count = 4;
    request->count = camera.buffer_count = request->count < MAX_BUFFERS ? request->count : MAX_BUFFERS;
    camera.owner = request->count ? file : 0;
    memset(camera.buffers, 0, sizeof camera.buffers);
    for (unsigned i = 0; i < request->count; i++)
        camera.buffers[i].about =
            (struct v4l2_buffer){.index = i,
                                 .type = request->type,
                                 .memory = V4L2_MEMORY_MMAP,
                                 .length = BUFFER_SIZE,
                                 .m.offset = i * BUFFER_SIZE,
                                 .flags = V4L2_BUF_FLAG_MAPPED | V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC};
    return 0;
}

static int stream(int file, bool on) {
    if (on && !camera.buffer_count)
        return EINVAL;
    if (on && (files[file] == IPU6 || files[file] == REFUSING))
        return EPIPE;
    camera.frame_ns = FRAME_NS / (has("fast") ? 10 : 1);
    if (on && has("greedy") && camera.buffers[3].state != QUEUED)
        return ENOBUFS;
    struct timespec period = {.tv_nsec = on ? camera.frame_ns : 0}, now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    camera.start_ns = now.tv_sec * 1000000000LL + now.tv_nsec;
    timerfd_settime(file, 0, &(struct itimerspec){.it_interval = period, .it_value = period}, NULL);
    camera.streaming = on;
    camera.sequence = camera.sent = 0;
    for (unsigned i = 0; !on && i < camera.buffer_count; i++)
        camera.buffers[i].state = WITH_USER;
    char name[32];
    name_mode(camera.mode, name);
    if (on)
        note("%s %s with %u buffers\n", files[file] == CAMERA ? "stream" : "another camera streams", name,
             camera.buffer_count);
    return 0;
}

static int exchange_buffer(int file, unsigned code, struct v4l2_buffer *buffer) {
    if (code == VIDIOC_DQBUF ? !camera.streaming : buffer->index >= camera.buffer_count)
        return EINVAL;
    if (camera.streaming)
        catch_up(file);
    int i = code == VIDIOC_DQBUF ? oldest_in(DONE) : (int)buffer->index;
    if (i < 0)
        return EAGAIN;
    if (code == VIDIOC_QBUF && camera.buffers[i].state != WITH_USER)
        return EINVAL;
    if (code != VIDIOC_QUERYBUF) {
        camera.buffers[i].state = code == VIDIOC_QBUF ? QUEUED : WITH_USER;
        camera.buffers[i].order = camera.queue_order++;
    }
    *buffer = camera.buffers[i].about;
    return 0;
}

static int control(unsigned code, void *argument) {
    struct v4l2_control *asked = argument; /* A query starts with the id too. */
    int i = 0;
    while (i < CONTROLS && controls[i].id != asked->id)
        i++;
    if (i == CONTROLS)
        return EINVAL;
    const bool is_automatic = i == EXPOSURE ? controls[EXPOSURE_MODE].value != V4L2_EXPOSURE_MANUAL
                                            : (i == BALANCE || i == FOCUS) && controls[i - 1].value;
    if (code == VIDIOC_QUERYCTRL) {
        *(struct v4l2_queryctrl *)argument =
            (struct v4l2_queryctrl){.id = asked->id, .minimum = controls[i].min, .maximum = controls[i].max};
    } else if (code == VIDIOC_G_CTRL) {
        asked->value = controls[i].value;
    } else if (is_automatic) {
        return EACCES;
    } else if (!has("stubborn")) {
        controls[i].value = asked->value < controls[i].min   ? controls[i].min
                            : asked->value > controls[i].max ? controls[i].max
                                                             : asked->value;
        note("%s %d after %u frames\n", controls[i].name, controls[i].value, camera.sequence);
    }
    return 0;
}

static int handle_loopback_ioctl(unsigned code, void *argument) {
    struct v4l2_format *format = argument;
    const struct v4l2_streamparm *rate = argument;
    const uint32_t abilities = (has("fed") ? V4L2_CAP_VIDEO_CAPTURE : V4L2_CAP_VIDEO_OUTPUT) |
                               V4L2_CAP_STREAMING | V4L2_CAP_READWRITE;
    switch (code) {
    case VIDIOC_QUERYCAP:
        *(struct v4l2_capability *)argument =
            (struct v4l2_capability){.driver = "v4l2 loopback",
                                     .card = "Dummy video device",
                                     .capabilities = abilities | V4L2_CAP_DEVICE_CAPS,
                                     .device_caps = abilities};
        return 0;
    case VIDIOC_S_FMT:
        if (format->type != V4L2_BUF_TYPE_VIDEO_OUTPUT)
            return EINVAL;
        if (has("held"))
            format->fmt.pix = (struct v4l2_pix_format){.width = 320,
                                                       .height = 240,
                                                       .pixelformat = V4L2_PIX_FMT_YUV420,
                                                       .bytesperline = 320,
                                                       .sizeimage = 115200};
        note("loopback %.4s-%ux%u\n", (const char *)&format->fmt.pix.pixelformat, format->fmt.pix.width,
             format->fmt.pix.height);
        return 0;
    case VIDIOC_S_PARM:
        note("loopback %u/%u s\n", rate->parm.output.timeperframe.numerator,
             rate->parm.output.timeperframe.denominator);
        return 0;
    default:
        return ENOTTY;
    }
}

/* Handles one ioctl, and returns 0 or an errno value. */
static int handle_ioctl(int file, unsigned code, void *argument) {
    if (files[file] == LOOPBACK)
        return handle_loopback_ioctl(code, argument);
    const node kind = files[file];
    if (kind == DEAD || (kind <= CAMERA && has("unplugged"))) {
        files[file] = DEAD;
        return ENODEV;
    }
    if (code == VIDIOC_QUERYCAP) {
        struct v4l2_capability *about = argument;
        *about = (struct v4l2_capability){
            .driver = "uvcvideo",
            .card = "Fake Camera: HD/USB",
            .capabilities =
                V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_META_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_DEVICE_CAPS,
            .device_caps = V4L2_CAP_STREAMING | (kind == IPU6 ? V4L2_CAP_IO_MC : 0) |
                           (kind == METADATA ? V4L2_CAP_META_CAPTURE : V4L2_CAP_VIDEO_CAPTURE)};
        snprintf((char *)about->bus_info, sizeof about->bus_info, "usb-0000:00:14.0-%d",
                 kind <= CAMERA ? 2 : 5);
        return 0;
    }
    if (kind == METADATA)
        return EINVAL;
    bool taken = has("busy") || (camera.owner && camera.owner != file);
    struct v4l2_format *format = argument;
    switch (code) {
    case VIDIOC_ENUM_FMT:
    case VIDIOC_ENUM_FRAMESIZES:
    case VIDIOC_ENUM_FRAMEINTERVALS:
        return enumerate(kind, code, argument);
    case VIDIOC_G_FMT:
        return describe(camera.mode, format);
    case VIDIOC_TRY_FMT:
        return describe(nearest_mode(&format->fmt.pix), format);
    case VIDIOC_S_FMT:
        return taken || camera.buffer_count ? EBUSY
                                            : describe(camera.mode = nearest_mode(&format->fmt.pix), format);
    case VIDIOC_S_PARM:
    case VIDIOC_G_PARM:
        ((struct v4l2_streamparm *)argument)->parm.capture = (struct v4l2_captureparm){
            .capability = V4L2_CAP_TIMEPERFRAME, .timeperframe = interval_of(&MODES[camera.mode])};
        return code == VIDIOC_S_PARM && (taken || camera.streaming) ? EBUSY : 0;
    case VIDIOC_REQBUFS:
        return taken ? EBUSY : request_buffers(file, argument);
    case VIDIOC_QUERYBUF:
    case VIDIOC_QBUF:
    case VIDIOC_DQBUF:
        return taken ? EBUSY : exchange_buffer(file, code, argument);
    case VIDIOC_STREAMON:
    case VIDIOC_STREAMOFF:
        return taken ? EBUSY : stream(file, code == VIDIOC_STREAMON);
    case VIDIOC_G_CTRL:
    case VIDIOC_S_CTRL:
    case VIDIOC_QUERYCTRL:
        return control(code, argument);
    default:
        return ENOTTY;
    }
}

static bool is_ours(int file) {
    return file >= 0 && file < MAX_FILES && files[file] != NOT_OURS;
}

static bool is_video_path(const char *path) {
    return strncmp(path, "/dev/video", 10) == 0;
}

static node node_at(const char *path) {
    if (strcmp(path, "/dev/video10") == 0 && has("loopback"))
        return LOOPBACK;
    if (strcmp(path, "/dev/video1") == 0)
        return has("ipu6") ? IPU6 : has("infrared") ? INFRARED : has("refusing") ? REFUSING : NOT_OURS;
    if (!has("unplugged") && strcmp(path, "/dev/video0") == 0)
        return METADATA;
    if (!has("unplugged") && strcmp(path, has("renumbered") ? "/dev/video4" : "/dev/video2") == 0)
        return CAMERA;
    return has("laptop") && strcmp(path, "/dev/video2") == 0 ? LAPTOP : NOT_OURS;
}

static int failure(int code) {
    errno = code;
    return -1;
}

/* What follows replaces the C library's functions, under parameter names of our own. */
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

int open(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    mode_t mode = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    if (!is_video_path(path))
        return openat(AT_FDCWD, path, flags, mode);
    if (node_at(path) == NOT_OURS || has("denied"))
        return failure(node_at(path) == NOT_OURS ? ENOENT : EACCES);
    int file = node_at(path) == LOOPBACK ? open_in_folder("loopback", O_WRONLY | O_APPEND)
                                         : timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    if (file < 0 || file >= (int)(sizeof files / sizeof *files))
        return failure(EMFILE);
    files[file] = node_at(path);
    return file;
}

int stat(const char *path, struct stat *status) {
    if (!is_video_path(path))
        return fstatat(AT_FDCWD, path, status, 0);
    *status = (struct stat){.st_mode = S_IFCHR | 0660};
    return node_at(path) == NOT_OURS ? failure(ENOENT) : 0;
}

int ioctl(int file, unsigned long code, ...) {
    va_list arguments;
    va_start(arguments, code);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (!is_ours(file))
        return (int)syscall(SYS_ioctl, file, code, argument);
    pthread_mutex_lock(&mutex);
    int result = handle_ioctl(file, (unsigned)code, argument);
    pthread_mutex_unlock(&mutex);
    return result ? failure(result) : 0;
}

void *mmap(void *address, size_t size, int protection, int flags, int file, off_t offset) {
    bool ours = is_ours(file);
    long mapped =
        ours ? syscall(SYS_mmap, NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0L)
             : syscall(SYS_mmap, address, size, protection, flags, file, offset);
    void *memory = (void *)mapped; // NOLINT(performance-no-int-to-ptr)
    if (ours)
        camera.buffers[offset / BUFFER_SIZE].memory = memory;
    return memory;
}

int close(int file) {
    if (is_ours(file)) {
        pthread_mutex_lock(&mutex);
        files[file] = NOT_OURS;
        if (camera.owner == file) {
            camera.owner = 0;
            camera.buffer_count = 0;
            camera.streaming = false;
        }
        pthread_mutex_unlock(&mutex);
    }
    return (int)syscall(SYS_close, file);
}

/* On a 64-bit system, the large-file names are the same functions. */
int open64(const char *path, int flags, ...) __attribute__((alias("open")));
void *mmap64(void *address, size_t size, int protection, int flags, int file, off64_t offset)
    __attribute__((alias("mmap")));

int stat64(const char *path, struct stat64 *status) {
    return stat(path, (struct stat *)status);
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
