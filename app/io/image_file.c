#include "io/image_file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/file.h"
#include "io/module.h"
#include "io/photo/format.h"

static bool has_ending_in(const char *path, const char *const *endings) {
    for (; *endings; endings++)
        if (gn_path_ends_with(path, *endings))
            return true;
    return false;
}

bool gn_is_image_name(const char *path) {
    return has_ending_in(path, (const char *[]){GN_IMAGE_ENDINGS, NULL});
}

bool gn_is_photo_name(const char *path) {
    return has_ending_in(path, (const char *[]){GN_PHOTO_ENDINGS, NULL});
}

bool gn_image_name_holds_alpha(const char *path) {
    return has_ending_in(path, (const char *[]){".png", ".webp", ".tif", ".tiff", NULL});
}

bool gn_image_name_holds_16_bits(const char *path) {
    return has_ending_in(path, (const char *[]){".png", ".tif", ".tiff", ".ppm", ".pgm", NULL});
}

bool gn_starts_like_photo(const char *path) {
    char start[GN_PHOTO_SIGNATURE_SIZE];
    const int file = gn_file_open(path, NULL, NULL);
    if (file < 0)
        return false;
    const ssize_t size = read(file, start, sizeof start);
    close(file);
    const gn_photo_format format = gn_photo_format_of(start, size > 0 ? (size_t)size : 0);
    return format == GN_PHOTO_JPEG || format == GN_PHOTO_PNG || format == GN_PHOTO_WEBP ||
           format == GN_PHOTO_HEIC || format == GN_PHOTO_AVIF;
}

bool gn_photo_read(const char *path, gn_photo_request request, gn_listener listener, gn_photo *photo,
                   gn_error *error) {
    *photo = (gn_photo){0};
    gn_bytes bytes;
    if (!gn_file_read(path, GN_MEGABYTES(512), &bytes, error))
        return false;
    const gn_cv_codecs *codecs = gn_module_codecs(error);
    bool ok = codecs && codecs->decode_photo(bytes.data, bytes.size, request, photo, error);
    free(bytes.data);
    if (ok && photo->warning.message[0])
        gn_tell(listener, "%s: %s", path, photo->warning.message);
    return ok || gn_fail_in(error, path);
}

bool gn_image_read(const char *path, gn_image *image, gn_error *error) {
    gn_photo photo;
    const bool ok = gn_photo_read(path, (gn_photo_request){0}, (gn_listener){0}, &photo, error);
    *image = photo.image;
    return ok;
}

void *gn_image_encode(const gn_image *image, const char *ending, bool with_alpha, size_t *size,
                      gn_error *error) {
    const gn_cv_codecs *codecs = gn_module_codecs(error);
    return codecs ? codecs->encode(image, ending, with_alpha, size, error) : NULL;
}

static bool check_name(const char *path, gn_error *error) {
    return gn_is_image_name(path) ||
           gn_fail(error, "%s: not the name of an image; end it in .png or .jpg", path);
}

/* Takes ownership of the bytes, which are NULL if encoding has failed. */
static bool write_encoded(const char *path, void *encoded, size_t size, gn_error *error) {
    if (!encoded)
        return gn_fail_in(error, path);
    bool ok = gn_file_write(path, encoded, size, error);
    free(encoded);
    return ok;
}

static bool write_image(const char *path, const gn_image *image, bool with_alpha, gn_error *error) {
    if (!check_name(path, error))
        return false;
    size_t size = 0;
    void *encoded = gn_image_encode(image, strrchr(path, '.'), with_alpha, &size, error);
    return write_encoded(path, encoded, size, error);
}

bool gn_image_write(const char *path, const gn_image *image, gn_error *error) {
    return write_image(path, image, false, error);
}

bool gn_texture_write(const char *path, const gn_image *image, gn_error *error) {
    return write_image(path, image, true, error);
}

bool gn_deep_image_write(const char *path, const gn_deep_image *image, bool with_alpha, gn_error *error) {
    if (!check_name(path, error))
        return false;
    size_t size = 0;
    const gn_cv_codecs *codecs = gn_module_codecs(error);
    void *encoded = codecs ? codecs->encode_deep(image, strrchr(path, '.'), with_alpha, &size, error) : NULL;
    return write_encoded(path, encoded, size, error);
}
