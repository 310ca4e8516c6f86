#include "io/v4l2/formats.h"

#include <ctype.h>
#include <errno.h>

#include <libavutil/imgutils.h>

/* Of two formats that serve equally well, the earlier is chosen. */
static const gn_v4l2_format FORMATS[] = {
    {V4L2_PIX_FMT_MJPEG, .layout = AV_PIX_FMT_NONE},
    {V4L2_PIX_FMT_JPEG, .layout = AV_PIX_FMT_NONE},
    {V4L2_PIX_FMT_YUYV, .layout = AV_PIX_FMT_YUYV422},
    {V4L2_PIX_FMT_UYVY, .layout = AV_PIX_FMT_UYVY422},
    {V4L2_PIX_FMT_YVYU, .layout = AV_PIX_FMT_YVYU422},
    {V4L2_PIX_FMT_YUV422P, .layout = AV_PIX_FMT_YUV422P},
    {V4L2_PIX_FMT_YUV420, .layout = AV_PIX_FMT_YUV420P},
    {V4L2_PIX_FMT_YVU420, .layout = AV_PIX_FMT_YUV420P, .swaps_chroma = true},
    {V4L2_PIX_FMT_NV12, .layout = AV_PIX_FMT_NV12},
    {V4L2_PIX_FMT_NV21, .layout = AV_PIX_FMT_NV21},
    {V4L2_PIX_FMT_YUV411P, .layout = AV_PIX_FMT_YUV411P},
    {V4L2_PIX_FMT_BGR24, .layout = AV_PIX_FMT_BGR24},
    {V4L2_PIX_FMT_RGB24, .layout = AV_PIX_FMT_RGB24},
    {V4L2_PIX_FMT_XBGR32, .layout = AV_PIX_FMT_BGR0},
    {V4L2_PIX_FMT_ABGR32, .layout = AV_PIX_FMT_BGR0},
    {V4L2_PIX_FMT_BGR32, .layout = AV_PIX_FMT_BGR0},
    {V4L2_PIX_FMT_SBGGR8, .layout = AV_PIX_FMT_BAYER_BGGR8},
    {V4L2_PIX_FMT_SGBRG8, .layout = AV_PIX_FMT_BAYER_GBRG8},
    {V4L2_PIX_FMT_SGRBG8, .layout = AV_PIX_FMT_BAYER_GRBG8},
    {V4L2_PIX_FMT_SRGGB8, .layout = AV_PIX_FMT_BAYER_RGGB8},
    {V4L2_PIX_FMT_GREY, .layout = AV_PIX_FMT_GRAY8, .is_grey = true},
    {V4L2_PIX_FMT_Y10, .layout = AV_PIX_FMT_GRAY10LE, .is_grey = true},
    {V4L2_PIX_FMT_Y16, .layout = AV_PIX_FMT_GRAY16LE, .is_grey = true},
};

/* A faulty driver may list without end. */
enum { MAX_LISTED = 256 };

const gn_v4l2_format *gn_v4l2_format_of(uint32_t code) {
    for (int i = 0; i < GN_COUNT(FORMATS); i++)
        if (FORMATS[i].code == code)
            return &FORMATS[i];
    return NULL;
}

gn_fourcc gn_fourcc_of(uint32_t code) {
    gn_fourcc name = {""};
    for (int i = 0; i < 4; i++, code >>= 8)
        name.text[i] = (char)(isgraph((int)(code & 127)) ? code & 127 : 0);
    return name;
}

static gn_v4l2_mode mode_at(const gn_v4l2 *device, uint32_t code, uint32_t width, uint32_t height) {
    gn_v4l2_mode mode = {.code = code, .width = (int)width, .height = (int)height};
    struct v4l2_frmivalenum listed = {.pixel_format = code, .width = width, .height = height};
    for (; listed.index < MAX_LISTED && gn_v4l2_request(device, VIDIOC_ENUM_FRAMEINTERVALS, &listed);
         listed.index++) {
        const struct v4l2_fract interval =
            listed.type == V4L2_FRMIVAL_TYPE_DISCRETE ? listed.discrete : listed.stepwise.min;
        if (interval.numerator)
            mode.frames_per_s = fmax(mode.frames_per_s, (double)interval.denominator / interval.numerator);
    }
    return mode;
}

int gn_v4l2_list_modes(const gn_v4l2 *device, gn_v4l2_mode *modes, int room) {
    int count = 0;
    struct v4l2_fmtdesc format = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
    for (; format.index < MAX_LISTED && gn_v4l2_request(device, VIDIOC_ENUM_FMT, &format); format.index++) {
        struct v4l2_frmsizeenum size = {.pixel_format = format.pixelformat};
        for (; count < room && gn_v4l2_request(device, VIDIOC_ENUM_FRAMESIZES, &size); size.index++)
            modes[count++] =
                size.type == V4L2_FRMSIZE_TYPE_DISCRETE
                    ? mode_at(device, format.pixelformat, size.discrete.width, size.discrete.height)
                    : mode_at(device, format.pixelformat, size.stepwise.max_width, size.stepwise.max_height);
    }
    return count;
}

static double likeness(double a, double b) {
    return fmin(a, b) / fmax(a, b);
}

/* Half the rate counts as much as half the width and half the height. */
static double merit_of(const gn_v4l2_mode *mode, const gn_v4l2_mode *wanted) {
    const double pace = mode->frames_per_s > 0 ? fmin(ceil(mode->frames_per_s) / wanted->frames_per_s, 1) : 1;
    const double size = likeness(mode->width, wanted->width) * likeness(mode->height, wanted->height);
    return (gn_v4l2_format_of(mode->code)->is_grey ? 1e-3 : 1) * pace * pace * size;
}

/* A driver answers a format that it lacks with one that it has, or with EINVAL. Trying is optional, so a
 * driver that cannot try is set instead. */
bool gn_v4l2_choose_mode(const gn_v4l2 *device, const gn_v4l2_mode *wanted, gn_v4l2_mode *mode,
                         gn_error *error) {
    double best = 0;
    uint32_t offered = 0;
    int code = 0;
    for (int i = 0; i < GN_COUNT(FORMATS); i++) {
        struct v4l2_format trial = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
                                    .fmt.pix = {.width = (uint32_t)wanted->width,
                                                .height = (uint32_t)wanted->height,
                                                .pixelformat = FORMATS[i].code,
                                                .field = V4L2_FIELD_NONE}};
        if (!gn_v4l2_request(device, VIDIOC_TRY_FMT, &trial) &&
            (errno != ENOTTY || !gn_v4l2_request(device, VIDIOC_S_FMT, &trial))) {
            code = errno;
            continue;
        }
        if ((offered = trial.fmt.pix.pixelformat) != FORMATS[i].code)
            continue;
        const gn_v4l2_mode candidate = mode_at(device, offered, trial.fmt.pix.width, trial.fmt.pix.height);
        if (merit_of(&candidate, wanted) > best) {
            best = merit_of(&candidate, wanted);
            *mode = candidate;
        }
    }
    if (best > 0)
        return true;
    return offered && device->role == GN_NODE_CAMERA
               ? gn_fail(error,
                         "%s: the camera gives %s, and no format that Gnomon reads, such as MJPG or YUYV",
                         device->path.text, gn_fourcc_of(offered).text)
               : gn_v4l2_fail(device, code, "choose a format", error);
}

/* The extended fields count only under the magic number, and their defaults follow from the colour space. */
static void describe_colours(const struct v4l2_pix_format *picture, AVFrame *view) {
    const bool is_extended = picture->priv == V4L2_PIX_FMT_PRIV_MAGIC;
    const uint32_t matrix = is_extended && picture->ycbcr_enc
                                ? picture->ycbcr_enc
                                : V4L2_MAP_YCBCR_ENC_DEFAULT(picture->colorspace);
    const uint32_t range = is_extended && picture->quantization
                               ? picture->quantization
                               : V4L2_MAP_QUANTIZATION_DEFAULT(false, picture->colorspace, matrix);
    view->color_range = range == V4L2_QUANTIZATION_FULL_RANGE ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
    view->colorspace = matrix == V4L2_YCBCR_ENC_709 || matrix == V4L2_YCBCR_ENC_XV709 ? AVCOL_SPC_BT709
                       : matrix == V4L2_YCBCR_ENC_BT2020                              ? AVCOL_SPC_BT2020_NCL
                       : matrix == V4L2_YCBCR_ENC_SMPTE240M                           ? AVCOL_SPC_SMPTE240M
                                                                                      : AVCOL_SPC_SMPTE170M;
}

bool gn_v4l2_view(const struct v4l2_pix_format *picture, const uint8_t *bytes, size_t size, AVFrame *view) {
    const gn_v4l2_format *format = gn_v4l2_format_of(picture->pixelformat);
    view->format = format->layout;
    view->width = (int)picture->width;
    view->height = (int)picture->height;
    describe_colours(picture, view);
    if (av_image_fill_linesizes(view->linesize, format->layout, view->width) < 0)
        return false;
    /* The other planes' rows are padded in proportion to the first's. */
    const int64_t tight = view->linesize[0], padded = FFMAX(picture->bytesperline, tight);
    for (int plane = 0; plane < 4; plane++)
        view->linesize[plane] = (int)(view->linesize[plane] * padded / tight);
    const int needed =
        av_image_fill_pointers(view->data, format->layout, view->height, (uint8_t *)bytes, view->linesize);
    if (format->swaps_chroma)
        FFSWAP(uint8_t *, view->data[1], view->data[2]);
    return needed > 0 && (size_t)needed <= size;
}
