/* Reads PNG with libpng. The chunks gAMA and cHRM are ignored: programs write them out of habit, and
 * a frame that FFmpeg takes from a video must keep the video's codes. */
#include "io/photo/stored.h"

#include <string.h>

#include <png.h>

typedef struct {
    gn_stored_photo *photo;
    size_t offset;
    bool has_hit_end;
} reader;

static void read_bytes(png_structp png, png_bytep bytes, size_t count) {
    reader *work = png_get_io_ptr(png);
    if (count > work->photo->file_size - work->offset) {
        work->has_hit_end = true;
        png_longjmp(png, 1);
    }
    memcpy(bytes, work->photo->file + work->offset, count);
    work->offset += count;
}

static void give_up(png_structp png, png_const_charp message) {
    (void)message;
    png_longjmp(png, 1);
}

/* The library drops a bad profile with only a warning. It also warns of well-known flawed copies of sRGB. */
static void on_warning(png_structp png, png_const_charp message) {
    gn_stored_photo *photo = png_get_error_ptr(png);
    photo->has_lost_profile |= strncmp(message, "iCCP", 4) == 0 && !strstr(message, "sRGB");
}

/* The chunk cICP overrides a profile. */
static bool take_metadata(png_structp png, png_infop info, gn_stored_photo *photo, gn_error *error) {
    png_bytep bytes = NULL;
    png_uint_32 size = 0;
    if (png_get_eXIf_1(png, info, &size, &bytes))
        gn_stored_photo_take_exif(photo, bytes, size);
    png_unknown_chunkp codes = NULL;
    if (png_get_unknown_chunks(png, info, &codes) > 0 && codes->size == 4) {
        photo->codes = (gn_colour_codes){.primaries = codes->data[0], .transfer = codes->data[1]};
        return true;
    }
    png_charp name = NULL;
    int compression = 0;
    return !png_get_iCCP(png, info, &name, &compression, &bytes, &size) ||
           gn_stored_photo_keep_profile(photo, bytes, size, error);
}

static bool decode(png_structp png, png_infop info, gn_stored_photo *photo, gn_error *error) {
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, (png_const_bytep) "cICP", 1);
    png_read_info(png, info);
    if (!gn_stored_photo_alloc(photo, png_get_image_width(png, info), png_get_image_height(png, info),
                               png_get_bit_depth(png, info) > 8 ? 2 : 1, error))
        return false;
    png_set_expand(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, UINT16_MAX, PNG_FILLER_AFTER);
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    png_set_swap(png);
#endif
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    for (int pass = 0; pass < passes; pass++)
        for (int y = 0; y < photo->height; y++)
            png_read_row(png, gn_stored_row(photo, y), NULL);
    png_read_end(png, info); /* The EXIF block may follow the pixels. */
    return take_metadata(png, info, photo, error);
}

static bool decode_guarded(png_structp png, png_infop info, reader *work, gn_error *error) {
    if (setjmp(png_jmpbuf(png)) != 0)
        return gn_fail_broken(work->photo, work->has_hit_end, error);
    png_set_read_fn(png, work, read_bytes);
    return decode(png, info, work->photo, error);
}

bool gn_read_png(gn_stored_photo *photo, gn_error *error) {
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, photo, give_up, on_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    const bool ok =
        info ? decode_guarded(png, info, &(reader){.photo = photo}, error) : gn_fail(error, "out of memory");
    png_destroy_read_struct(&png, &info, NULL);
    return ok;
}
