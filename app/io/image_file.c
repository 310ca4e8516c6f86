#include "io/image_file.h"

#include <stdlib.h>
#include <string.h>

#include "io/file.h"
#include "io/module.h"

bool gn_is_image_name(const char *path) {
    static const char *const ENDINGS[] = {".png", ".jpg",  ".jpeg", ".webp", ".bmp",
                                          ".tif", ".tiff", ".ppm",  ".pgm"};
    for (int i = 0; i < GN_COUNT(ENDINGS); i++)
        if (gn_path_ends_with(path, ENDINGS[i]))
            return true;
    return false;
}

bool gn_image_read(const char *path, gn_image *image, gn_error *error) {
    gn_bytes bytes;
    if (!gn_file_read(path, GN_MEGABYTES(512), &bytes, error))
        return false;
    const gn_cv_codecs *codecs = gn_module_codecs(error);
    bool ok = codecs && codecs->decode_photo(bytes.data, bytes.size, image, error);
    free(bytes.data);
    return ok || gn_fail_in(error, path);
}

void *gn_image_encode(const gn_image *image, const char *ending, bool with_alpha, size_t *size,
                      gn_error *error) {
    const gn_cv_codecs *codecs = gn_module_codecs(error);
    return codecs ? codecs->encode(image, ending, with_alpha, size, error) : NULL;
}

static bool write_image(const char *path, const gn_image *image, bool with_alpha, gn_error *error) {
    if (!gn_is_image_name(path))
        return gn_fail(error, "%s: not the name of an image; end it in .png or .jpg", path);
    size_t size = 0;
    void *encoded = gn_image_encode(image, strrchr(path, '.'), with_alpha, &size, error);
    if (!encoded)
        return gn_fail_in(error, path);
    bool ok = gn_file_write(path, encoded, size, error);
    free(encoded);
    return ok;
}

bool gn_image_write(const char *path, const gn_image *image, gn_error *error) {
    return write_image(path, image, false, error);
}

bool gn_texture_write(const char *path, const gn_image *image, gn_error *error) {
    return write_image(path, image, true, error);
}
