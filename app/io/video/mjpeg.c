#include "io/video/mjpeg.h"

#include <setjmp.h>
#include <stdio.h>

#include <jpeglib.h>

#include <jerror.h>

/* A camera may leave a few stray bytes after the last block. More than this share of the frame is the rest of
 * another picture, which has been spliced on. */
static const double MAX_SURPLUS = 0.02;
enum { HARMLESS_SURPLUS_BYTES = 64 };

typedef struct {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    jmp_buf escape;
} decoder;

static void give_up(j_common_ptr jpeg) {
    longjmp(((decoder *)jpeg)->escape, 1);
}

/* libjpeg warns separately if the end of the data cuts a block short. */
static void judge_message(j_common_ptr jpeg, int level) {
    const int code = jpeg->err->msg_code;
    if (level < 0 && code != JWRN_JPEG_EOF && code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR &&
        code != JWRN_NOT_SEQUENTIAL)
        give_up(jpeg);
}

/* Counts the bytes between the last block and the next marker, apart from padding. */
static size_t surplus_of(const struct jpeg_decompress_struct *jpeg) {
    const uint8_t *rest = jpeg->src->next_input_byte;
    size_t count = 0;
    for (size_t i = 0; !jpeg->unread_marker && i + 1 < jpeg->src->bytes_in_buffer; i++) {
        if (rest[i] == 0xff && rest[i + 1] != 0 && rest[i + 1] != 0xff)
            break;
        count += rest[i] != 0 && rest[i] != 0xff;
    }
    return count;
}

static bool decode(decoder *work, const uint8_t *bytes, size_t size, gn_image *image) {
    struct jpeg_decompress_struct *jpeg = &work->jpeg;
    if (setjmp(work->escape))
        return false;
    jpeg_create_decompress(jpeg);
    jpeg_mem_src(jpeg, bytes, size);
    jpeg_read_header(jpeg, true);
    jpeg->out_color_space = JCS_EXT_BGRA;
    if (!gn_image_alloc(image, (int)jpeg->image_width, (int)jpeg->image_height, NULL))
        return false;
    jpeg_start_decompress(jpeg);
    while (jpeg->output_scanline < jpeg->output_height)
        jpeg_read_scanlines(jpeg, &(JSAMPROW){gn_image_at(image, 0, (int)jpeg->output_scanline)}, 1);
    return (double)surplus_of(jpeg) <= fmax(HARMLESS_SURPLUS_BYTES, MAX_SURPLUS * (double)size);
}

bool gn_mjpeg_decode(const uint8_t *bytes, size_t size, gn_image *image) {
    decoder work = {0};
    work.jpeg.err = jpeg_std_error(&work.errors);
    work.errors.error_exit = give_up;
    work.errors.emit_message = judge_message;
    *image = (gn_image){0};
    const bool ok = decode(&work, bytes, size, image);
    jpeg_destroy_decompress(&work.jpeg);
    if (!ok)
        gn_image_free(image);
    return ok;
}
