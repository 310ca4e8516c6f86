#include "operator/poisson/kernel_file.h"

#include <stdlib.h>

#include "io/cache.h"
#include "io/sealed_file.h"

/* The places of the cells and the numbers of the components follow from the domain, so a change to how
 * operator/poisson/domain.c finds them needs a new version. */
static const gn_sealed_format FORMAT = {
    .magic = "GNOMONK\n", .version = 1, .program = "gnomon-operator", .remedy = "fit the kernel again"};

/* Raise this number whenever the same domain would give another fit, so that old cache entries are not
 * used. */
enum { METHOD_REVISION = 1 };

typedef struct {
    uint32_t width, height, count;
} file_header;

_Static_assert(sizeof(gn_planar) == 96, "a record of version 1");

bool gn_is_kernel_file(const char *path) {
    return gn_file_starts_with(path, FORMAT.magic, GN_MAGIC_SIZE) ||
           gn_path_ends_with(path, GN_KERNEL_ENDING);
}

static void put_kernel(FILE *out, const void *content) {
    const gn_poisson_kernel *kernel = content;
    const gn_domain *domain = &kernel->domain;
    const int pixels = domain->width * domain->height;
    fwrite(&(file_header){.width = (uint32_t)domain->width,
                          .height = (uint32_t)domain->height,
                          .count = (uint32_t)kernel->gaussians.count},
           sizeof(file_header), 1, out);
    fwrite(kernel->gaussians.parts, sizeof(gn_planar), (size_t)kernel->gaussians.count, out);
    for (int first = 0; first < pixels; first += 8) {
        int bits = 0;
        for (int i = first; i < gn_min(first + 8, pixels); i++)
            bits |= (gn_domain_component(domain, i % domain->width, i / domain->width) > 0) << (i - first);
        fputc(bits, out);
    }
}

bool gn_poisson_kernel_write(const char *path, const gn_poisson_kernel *kernel, gn_error *error) {
    return gn_sealed_write(path, &FORMAT, put_kernel, kernel, error);
}

static bool take_domain(const gn_cursor *in, file_header header, gn_domain *domain, gn_error *error) {
    size_t pixels = (size_t)header.width * header.height;
    uint8_t *inside = gn_alloc(pixels, 1, error);
    for (size_t i = 0; inside && i < pixels; i++)
        inside[i] = (uint8_t)in->at[i / 8] >> i % 8 & 1;
    bool ok = inside && gn_domain_init(domain, inside, (int)header.width, (int)header.height, error);
    free(inside);
    return ok;
}

static bool take_kernel(gn_cursor in, gn_poisson_kernel *kernel, gn_error *error) {
    file_header header;
    gn_planar_kernel *gaussians = &kernel->gaussians;
    if (!gn_cursor_take(&in, &header, sizeof header) || header.width > GN_MAX_DOMAIN_SIDE ||
        header.height > GN_MAX_DOMAIN_SIDE || header.count > GN_MAX_POISSON_GAUSSIANS ||
        in.left != header.count * sizeof(gn_planar) + (header.width * header.height + 7) / 8)
        return gn_fail(error, "its sizes do not add up; %s", FORMAT.remedy);
    if (!(gaussians->parts = gn_alloc(header.count, sizeof(gn_planar), error)) ||
        !gn_cursor_take(&in, gaussians->parts, header.count * sizeof(gn_planar)) ||
        !take_domain(&in, header, &kernel->domain, error))
        return false;
    gaussians->count = (int)header.count;
    for (const gn_planar *part = gaussians->parts; part < gaussians->parts + gaussians->count; part++)
        if (!gn_planar_is_valid(part) || part->region < 1 || part->region > kernel->domain.component_count)
            return gn_fail(error, "one of its Gaussians is not valid; %s", FORMAT.remedy);
    return true;
}

bool gn_poisson_kernel_read(const char *path, gn_poisson_kernel *kernel, gn_error *error) {
    *kernel = (gn_poisson_kernel){0};
    gn_bytes bytes;
    gn_cursor content;
    if (!gn_file_read(path, GN_MEGABYTES(8), &bytes, error))
        return false;
    bool ok = gn_sealed_open(&bytes, &FORMAT, &content, error) && take_kernel(content, kernel, error);
    free(bytes.data);
    return ok || gn_fail_in(error, path);
}

bool gn_poisson_kernel_find(gn_poisson_kernel *kernel, int count, int steps, gn_progress progress,
                            gn_error *error) {
    const gn_domain *domain = &kernel->domain;
    const int32_t recipe[] = {METHOD_REVISION, count, steps, domain->width};
    gn_cache_key key = {0};
    gn_cache_key_add(&key, recipe, sizeof recipe);
    gn_cache_key_add(&key, domain->inside, (size_t)gn_domain_index(domain, 0, domain->height));
    gn_path entry;
    gn_poisson_kernel cached = {0};
    bool has_cache = gn_cache_entry(key, GN_KERNEL_ENDING, &entry, NULL);
    if (has_cache && gn_poisson_kernel_read(entry.text, &cached, NULL)) {
        gn_poisson_kernel_free(kernel);
        *kernel = cached;
        return true;
    }
    gn_poisson_kernel_free(&cached);
    if (!gn_poisson_kernel_fit(kernel, count, steps, progress, error))
        return false;
    if (has_cache && gn_poisson_kernel_write(entry.text, kernel, NULL))
        gn_cache_prune(GN_CACHE_LIMIT_BYTES);
    return true;
}
