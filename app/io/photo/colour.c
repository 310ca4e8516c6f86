#include "io/photo/colour.h"

#include <lcms2.h>
#include <libavutil/csp.h>

#include "core/threads.h"
#include "io/photo/hdr_decoder.h"

static const float NOTABLE_SHARE = 0.01f;

/* High dynamic range is treated as in video: diffuse white stays short of clipping, and highlights clip. */
static cmsToneCurve *hdr_curve(enum AVColorTransferCharacteristic transfer) {
    gn_hdr_decoder decoder;
    uint16_t table[GN_HDR_LEVELS + 1];
    gn_hdr_decoder_init(&decoder, transfer, AVCOL_PRI_BT2020);
    for (int i = 0; i < GN_COUNT(table); i++)
        table[i] = (uint16_t)lroundf(UINT16_MAX * fminf(decoder.linear[i], 1));
    return cmsBuildTabulatedToneCurve16(NULL, GN_COUNT(table), table);
}

/* The curves of BT.709 and its kin describe cameras, and viewers show such photos as they show sRGB. */
static cmsToneCurve *curve_of(enum AVColorTransferCharacteristic transfer) {
    static const double SRGB[] = {2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
    const double gamma = transfer == AVCOL_TRC_LINEAR    ? 1
                         : transfer == AVCOL_TRC_GAMMA22 ? 2.2
                         : transfer == AVCOL_TRC_GAMMA28 ? 2.8
                                                         : 0;
    return gn_is_hdr(transfer) ? hdr_curve(transfer)
           : gamma > 0         ? cmsBuildGamma(NULL, gamma)
                               : cmsBuildParametricToneCurve(NULL, 4, SRGB);
}

static cmsCIExyY chromaticity_of(AVCIExy point) {
    return (cmsCIExyY){av_q2d(point.x), av_q2d(point.y), 1};
}

/* FFmpeg numbers primaries and curves as H.273 does. */
static cmsHPROFILE profile_of_codes(gn_colour_codes codes) {
    const AVColorPrimariesDesc *space = av_csp_primaries_desc_from_id(codes.primaries);
    space = space ? space : av_csp_primaries_desc_from_id(AVCOL_PRI_BT709);
    const cmsCIExyY white = chromaticity_of(space->wp);
    const cmsCIExyYTRIPLE primaries = {chromaticity_of(space->prim.r), chromaticity_of(space->prim.g),
                                       chromaticity_of(space->prim.b)};
    cmsToneCurve *curve = curve_of(codes.transfer);
    if (!curve)
        return NULL;
    cmsHPROFILE profile = cmsCreateRGBProfile(&white, &primaries, (cmsToneCurve *[]){curve, curve, curve});
    cmsFreeToneCurve(curve);
    return profile;
}

/* Returns NULL if the profile is damaged, or is not one for these samples. The quick paths of Little CMS are
 * exact enough only for 8 bits through curves and a matrix, which is what phones use. */
static cmsHTRANSFORM transform_of(const gn_stored_photo *photo, cmsHPROFILE profile, bool to_floats) {
    const bool is_grey = !photo->is_cmyk && cmsGetColorSpace(profile) == cmsSigGrayData;
    const cmsUInt32Number size = BYTES_SH((unsigned)photo->sample_size),
                          rgba = COLORSPACE_SH(PT_RGB) | CHANNELS_SH(3) | EXTRA_SH(1),
                          from = photo->is_cmyk ? COLORSPACE_SH(PT_CMYK) | CHANNELS_SH(4)
                                 : is_grey      ? COLORSPACE_SH(PT_GRAY) | CHANNELS_SH(1) | EXTRA_SH(3)
                                                : rgba;
    const bool is_quick = !to_floats && !is_grey && photo->sample_size == 1 && cmsIsMatrixShaper(profile);
    cmsHPROFILE srgb = cmsCreate_sRGBProfile();
    if (!srgb)
        return NULL;
    cmsHTRANSFORM transform = cmsCreateTransform(
        profile, from | size, srgb, to_floats ? TYPE_RGB_FLT : rgba | size, INTENT_RELATIVE_COLORIMETRIC,
        cmsFLAGS_NOCACHE | cmsFLAGS_BLACKPOINTCOMPENSATION | (is_quick ? 0 : cmsFLAGS_NOOPTIMIZE));
    cmsCloseProfile(srgb);
    return transform;
}

/* Most profiles are some maker's sRGB, and converting would only add rounding to the codes. */
static bool is_srgb(const gn_stored_photo *photo, cmsHTRANSFORM to_floats) {
    enum { LEVELS = 6 };
    static const unsigned CODES[LEVELS] = {0, 12, 40, 110, 190, 255};
    uint16_t samples[4] = {0};
    const gn_stored_photo probe = {.sample_size = photo->sample_size, .samples = (uint8_t *)samples};
    for (int i = 0; !photo->is_cmyk && i < LEVELS * LEVELS * LEVELS; i++) {
        const unsigned codes[] = {CODES[i % LEVELS], CODES[i / LEVELS % LEVELS], CODES[i / LEVELS / LEVELS]};
        float rgb[3];
        for (size_t c = 0; c < 3; c++)
            gn_set_stored_sample(&probe, c, 257 * codes[c]);
        cmsDoTransform(to_floats, samples, rgb, 1);
        for (int c = 0; c < 3; c++)
            if (!(fabsf(gn_linear_from_srgb(rgb[c]) - gn_linear_from_srgb((float)codes[c] / 255)) < 1e-3f))
                return false;
    }
    return !photo->is_cmyk;
}

/* Estimates from a grid of pixels how much of the picture lies visibly outside sRGB. */
static float clipped_share(const gn_stored_photo *photo, cmsHTRANSFORM to_floats) {
    enum { SIDE = 64 };
    const float margin = 0.02f;
    int clipped = 0;
    for (int i = 0; i < SIDE * SIDE; i++) {
        const int x = (2 * (i % SIDE) + 1) * photo->width / (2 * SIDE),
                  y = (2 * (i / SIDE) + 1) * photo->height / (2 * SIDE);
        float rgb[3];
        cmsDoTransform(to_floats, gn_stored_row(photo, y) + (size_t)(4 * photo->sample_size * x), rgb, 1);
        clipped += gn_linear_from_srgb(fminf(rgb[0], fminf(rgb[1], rgb[2]))) < -margin ||
                   gn_linear_from_srgb(fmaxf(rgb[0], fmaxf(rgb[1], rgb[2]))) > 1 + margin;
    }
    return (float)clipped / (SIDE * SIDE);
}

/* Returns NULL if the samples are to stay as they are. */
static cmsHTRANSFORM choose_transform(const gn_stored_photo *photo, gn_error *warning) {
    const bool has_codes = photo->codes.primaries || photo->codes.transfer;
    if (!photo->profile && !has_codes && !photo->has_lost_profile)
        return NULL;
    cmsHPROFILE profile = photo->profile
                              ? cmsOpenProfileFromMem(photo->profile, (cmsUInt32Number)photo->profile_size)
                          : has_codes ? profile_of_codes(photo->codes)
                                      : NULL;
    cmsHTRANSFORM to_floats = profile ? transform_of(photo, profile, true) : NULL, transform = NULL;
    if (!to_floats) {
        gn_error_set(warning, "its colour profile is damaged or does not fit it, so the colours may be off");
    } else if (!is_srgb(photo, to_floats)) {
        const float share = clipped_share(photo, to_floats);
        if (share > NOTABLE_SHARE)
            gn_error_set(warning, "%.0f%% of it is more vivid than sRGB can hold, and is clipped",
                         100 * share);
        transform = transform_of(photo, profile, false);
    }
    if (to_floats)
        cmsDeleteTransform(to_floats);
    if (profile)
        cmsCloseProfile(profile);
    return transform;
}

static void divide_by_alpha(const gn_stored_photo *photo, size_t pixel) {
    const unsigned alpha = gn_stored_sample(photo, 4 * pixel + 3);
    for (size_t i = 4 * pixel; alpha && i < 4 * pixel + 3; i++) {
        const unsigned value = gn_stored_sample(photo, i);
        gn_set_stored_sample(photo, i,
                             value >= alpha ? UINT16_MAX : (value * UINT16_MAX + alpha / 2) / alpha);
    }
}

/* Without a profile, each ink is taken to absorb one primary, and black to absorb all three. */
static void mix_ideal_inks(const gn_stored_photo *photo, size_t pixel) {
    const unsigned paper = UINT16_MAX - gn_stored_sample(photo, 4 * pixel + 3);
    for (size_t i = 4 * pixel; i < 4 * pixel + 3; i++)
        gn_set_stored_sample(photo, i, (UINT16_MAX - gn_stored_sample(photo, i)) * paper / UINT16_MAX);
}

typedef struct {
    const gn_stored_photo *photo;
    cmsHTRANSFORM transform;
} conversion;

/* The transform works in place, and leaves the fourth sample as it is. */
static void convert_row(void *context, int y) {
    const conversion *job = context;
    const gn_stored_photo *photo = job->photo;
    const size_t first = (size_t)y * (size_t)photo->width, end = first + (size_t)photo->width;
    for (size_t pixel = first; photo->is_premultiplied && pixel < end; pixel++)
        divide_by_alpha(photo, pixel);
    if (job->transform)
        cmsDoTransform(job->transform, gn_stored_row(photo, y), gn_stored_row(photo, y),
                       (cmsUInt32Number)photo->width);
    for (size_t pixel = first; photo->is_cmyk && pixel < end; pixel++) {
        if (!job->transform)
            mix_ideal_inks(photo, pixel);
        gn_set_stored_sample(photo, 4 * pixel + 3, UINT16_MAX);
    }
}

void gn_stored_photo_to_srgb(gn_stored_photo *photo, bool is_managed, gn_error *warning) {
    conversion job = {photo, is_managed ? choose_transform(photo, warning) : NULL};
    if (job.transform || photo->is_cmyk || photo->is_premultiplied)
        gn_parallel_for(photo->height, convert_row, &job, (gn_progress){0});
    if (job.transform)
        cmsDeleteTransform(job.transform);
    photo->is_cmyk = photo->is_premultiplied = false;
}
