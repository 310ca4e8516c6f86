/* Reads JPEG with libjpeg-turbo. */
#include "io/photo/stored.h"

#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

enum { EXIF_MARKER = JPEG_APP0 + 1, PROFILE_MARKER = JPEG_APP0 + 2 };

/* Encoders write about ten scans. Each costs a pass over the whole picture, however short it is. */
enum { MAX_SCANS = 200 };

typedef struct {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf on_failure;
    bool has_hit_end, has_lost_profile;
} reader;

static _Noreturn void give_up(j_common_ptr jpeg) {
    longjmp(((reader *)jpeg->client_data)->on_failure, 1);
}

/* The library only warns of lost data, and paints grey in its place. Its other warnings are about oddities
 * that real cameras write, which cost no pixel. */
static void on_message(j_common_ptr jpeg, int level) {
    reader *work = jpeg->client_data;
    const int code = level < 0 ? jpeg->err->msg_code : JMSG_NOMESSAGE;
    work->has_hit_end |= code == JWRN_JPEG_EOF;
    work->has_lost_profile |= code == JWRN_BOGUS_ICC;
    if (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC)
        give_up(jpeg);
}

static void limit_scans(j_common_ptr jpeg) {
    if (((reader *)jpeg->client_data)->jpeg.input_scan_number > MAX_SCANS)
        give_up(jpeg);
}

static void take_metadata(reader *work, gn_stored_photo *photo) {
    for (jpeg_saved_marker_ptr marker = work->jpeg.marker_list; marker; marker = marker->next)
        if (marker->marker == EXIF_MARKER && marker->data_length > 5 &&
            memcmp(marker->data, "Exif", 5) == 0) {
            gn_stored_photo_take_exif(photo, marker->data, marker->data_length);
            break;
        }
    unsigned size = 0;
    jpeg_read_icc_profile(&work->jpeg, &photo->profile, &size);
    photo->profile_size = size;
    photo->has_lost_profile = work->has_lost_profile;
}

static bool decode(reader *work, gn_stored_photo *photo, gn_error *error) {
    struct jpeg_decompress_struct *jpeg = &work->jpeg;
    jpeg_create_decompress(jpeg);
    jpeg->progress = &work->progress;
    jpeg_mem_src(jpeg, photo->file, photo->file_size);
    jpeg_save_markers(jpeg, EXIF_MARKER, UINT16_MAX);
    jpeg_save_markers(jpeg, PROFILE_MARKER, UINT16_MAX);
    jpeg_read_header(jpeg, TRUE);
    photo->is_cmyk = jpeg->num_components == 4;
    jpeg->out_color_space = photo->is_cmyk ? JCS_CMYK : JCS_EXT_RGBA;
    take_metadata(work, photo);
    if (!gn_stored_photo_alloc(photo, jpeg->image_width, jpeg->image_height, 1, error))
        return false;
    jpeg_start_decompress(jpeg);
    while (jpeg->output_scanline < jpeg->output_height) {
        JSAMPROW row = gn_stored_row(photo, (int)jpeg->output_scanline);
        jpeg_read_scanlines(jpeg, &row, 1);
        /* Adobe's programs store the inks inverted. */
        for (int i = 0; photo->is_cmyk && jpeg->saw_Adobe_marker && i < 4 * photo->width; i++)
            row[i] = (JSAMPLE)~row[i];
    }
    /* A single Huffman scan that used up the file has proved whole, even if the end marker is missing. */
    if (!jpeg_has_multiple_scans(jpeg) && !jpeg->arith_code && jpeg->src->bytes_in_buffer <= 2)
        return true;
    jpeg_finish_decompress(jpeg);
    return !work->has_hit_end || gn_fail_broken(photo, true, error);
}

static bool decode_guarded(reader *work, gn_stored_photo *photo, gn_error *error) {
    if (setjmp(work->on_failure) == 0)
        return decode(work, photo, error);
    const int code = work->errors.msg_code;
    if (code == JERR_OUT_OF_MEMORY)
        return gn_fail(error, "out of memory");
    if (!work->has_hit_end && (code == JERR_BAD_PRECISION || code == JERR_SOF_UNSUPPORTED))
        return gn_fail(error, "is a lossless or 12-bit JPEG, which Gnomon does not read; save it as a PNG");
    return gn_fail_broken(photo, work->has_hit_end, error);
}

bool gn_read_jpeg(gn_stored_photo *photo, gn_error *error) {
    reader work = {.progress.progress_monitor = limit_scans};
    work.jpeg.err = jpeg_std_error(&work.errors);
    work.jpeg.client_data = &work;
    work.errors.error_exit = give_up;
    work.errors.emit_message = on_message;
    const bool ok = decode_guarded(&work, photo, error);
    jpeg_destroy_decompress(&work.jpeg);
    return ok;
}
