/* This LD_PRELOAD library fakes a USB webcam. It follows the kernel's V4L2 documentation and uvcvideo.
 *
 * /dev/video0 carries only metadata, and /dev/video2 is the camera. The folder $FAKE_V4L2 holds what it
 * sees, as MJPG-1280x720, YUYV-640x480 and so on, and it offers the formats whose files exist. These
 * files there change how it behaves, at any time:
 *
 *   busy       another program owns the buffers      denied     opening it fails with EACCES
 *   unplugged  it is gone; open files stay dead      stubborn   it accepts controls and ignores them
 *   glitchy    every tenth frame is garbage      exposure-N  this frame is sent while the exposure is N
 *   stamped    YUYV frames show their capture time in milliseconds, as 32 bars along the top, low bit first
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

enum { MAX_FILES = 1024, MAX_BUFFERS = 8, BUFFER_SIZE = 2 << 20, FRAME_NS = 33333333 };
typedef enum { NOT_OURS, METADATA, CAMERA, LOOPBACK, DEAD } node;
typedef enum { WITH_USER, QUEUED, DONE } buffer_state;

static const struct v4l2_pix_format MODES[] = {
    {.width = 640, .height = 480, .pixelformat = V4L2_PIX_FMT_YUYV},
    {.width = 640, .height = 480, .pixelformat = V4L2_PIX_FMT_MJPEG},
    {.width = 1280, .height = 720, .pixelformat = V4L2_PIX_FMT_MJPEG},
    {.width = 640, .height = 360, .pixelformat = V4L2_PIX_FMT_MJPEG},
    {.width = 320, .height = 240, .pixelformat = V4L2_PIX_FMT_YUYV},
    {.width = 1280, .height = 720, .pixelformat = V4L2_PIX_FMT_YUYV},
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Atomic node files[MAX_FILES];
static struct {
    int mode;  /* The index of the current format in MODES. */
    int owner; /* The descriptor that holds the buffers, or 0. */
    bool streaming;
    unsigned buffer_count, sequence, queue_order;
    struct {
        buffer_state state;
        unsigned order;
        void *memory;
        struct v4l2_buffer about;
    } buffers[MAX_BUFFERS];
} camera;
static struct v4l2_control controls[] = {
    {.id = V4L2_CID_EXPOSURE_AUTO, .value = V4L2_EXPOSURE_APERTURE_PRIORITY},
    {.id = V4L2_CID_EXPOSURE_ABSOLUTE, .value = 250},
    {.id = V4L2_CID_AUTO_WHITE_BALANCE, .value = 1},
    {.id = V4L2_CID_WHITE_BALANCE_TEMPERATURE, .value = 4600},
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
    for (int mode = 0; mode < (int)(sizeof MODES / sizeof *MODES); mode++) {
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

static int describe(int mode, struct v4l2_format *format) {
    format->fmt.pix = MODES[mode];
    format->fmt.pix.field = V4L2_FIELD_NONE;
    format->fmt.pix.bytesperline = MODES[mode].pixelformat == V4L2_PIX_FMT_YUYV ? 2 * MODES[mode].width : 0;
    format->fmt.pix.sizeimage = 2 * MODES[mode].width * MODES[mode].height;
    return 0;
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

/* Delivers the frames that have come due. The descriptor is a timer, so that select() works on it. A frame
 * that finds no queued buffer is lost. */
static void catch_up(int file) {
    uint64_t ticks = 0;
    if (read(file, &ticks, sizeof ticks) != sizeof ticks)
        return;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    for (int i; ticks-- > 0; camera.sequence++) {
        if ((i = oldest_in(QUEUED)) < 0)
            continue;
        char name[32];
        name_mode(camera.mode, name);
        char exposed[32];
        snprintf(exposed, sizeof exposed, "exposure-%d", controls[1].value);
        int picture = open_in_folder(
            controls[0].value == V4L2_EXPOSURE_MANUAL && has(exposed) ? exposed : name, O_RDONLY);
        struct v4l2_buffer *about = &camera.buffers[i].about;
        about->bytesused = (uint32_t)read(picture, camera.buffers[i].memory, BUFFER_SIZE);
        syscall(SYS_close, picture);
        if (has("glitchy") && camera.sequence % 10 == 9)
            memset(camera.buffers[i].memory, 0x55, about->bytesused);
        long long stamp_us = now.tv_sec * 1000000LL + (now.tv_nsec - (long long)ticks * FRAME_NS) / 1000;
        about->timestamp = (struct timeval){.tv_sec = stamp_us / 1000000, .tv_usec = stamp_us % 1000000};
        if (has("stamped") && MODES[camera.mode].pixelformat == V4L2_PIX_FMT_YUYV)
            draw_stamp(camera.buffers[i].memory, (uint32_t)(stamp_us / 1000));
        about->sequence = camera.sequence;
        camera.buffers[i].state = DONE;
    }
}

static int request_buffers(int file, struct v4l2_requestbuffers *request) {
    if (camera.streaming)
        return EBUSY;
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
    struct timespec period = {.tv_nsec = on ? FRAME_NS : 0};
    timerfd_settime(file, 0, &(struct itimerspec){.it_interval = period, .it_value = period}, NULL);
    camera.streaming = on;
    camera.sequence = 0;
    for (unsigned i = 0; !on && i < camera.buffer_count; i++)
        camera.buffers[i].state = WITH_USER;
    char name[32];
    name_mode(camera.mode, name);
    if (on)
        note("stream %s with %u buffers\n", name, camera.buffer_count);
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

static int control(struct v4l2_control *asked, bool set) {
    for (int i = 0; i < 4; i++) {
        if (controls[i].id != asked->id)
            continue;
        bool automatic = i == 1 ? controls[0].value != V4L2_EXPOSURE_MANUAL : i == 3 && controls[2].value;
        if (set && automatic)
            return EACCES;
        if (!set) {
            asked->value = controls[i].value;
        } else if (!has("stubborn")) {
            controls[i].value = asked->value;
            note("%s %d after %u frames\n",
                 (const char *[]){"exposure mode", "exposure", "balance mode", "balance"}[i], asked->value,
                 camera.sequence);
        }
        return 0;
    }
    return EINVAL;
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
    if (files[file] == DEAD || has("unplugged")) {
        files[file] = DEAD;
        return ENODEV;
    }
    if (code == VIDIOC_QUERYCAP) {
        *(struct v4l2_capability *)argument = (struct v4l2_capability){
            .driver = "uvcvideo",
            .card = "Fake Camera: HD/USB",
            .capabilities =
                V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_META_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_DEVICE_CAPS,
            .device_caps = V4L2_CAP_STREAMING |
                           (files[file] == CAMERA ? V4L2_CAP_VIDEO_CAPTURE : V4L2_CAP_META_CAPTURE)};
        return 0;
    }
    if (files[file] != CAMERA)
        return EINVAL;
    bool taken = has("busy") || (camera.owner && camera.owner != file);
    struct v4l2_format *format = argument;
    switch (code) {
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
            .capability = V4L2_CAP_TIMEPERFRAME, .timeperframe = {.numerator = 1, .denominator = 30}};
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
        return control(argument, code == VIDIOC_S_CTRL);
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
    return has("unplugged")                   ? NOT_OURS
           : strcmp(path, "/dev/video0") == 0 ? METADATA
           : strcmp(path, "/dev/video2") == 0 ? CAMERA
                                              : NOT_OURS;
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
