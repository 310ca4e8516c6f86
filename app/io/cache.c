#include "io/cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include <xxhash.h>

#include "io/file.h"

#define TABLE_ENDING ".table"
enum { KEY_DIGITS = 32 };

void gn_cache_key_add(gn_cache_key *key, const void *data, size_t size) {
    const XXH128_hash_t links[] = {{key->halves[0], key->halves[1]}, XXH3_128bits(data, size)},
                        chained = XXH3_128bits(links, sizeof links);
    *key = (gn_cache_key){{chained.low64, chained.high64}};
}

void gn_cache_key_add_mesh(gn_cache_key *key, const gn_mesh *mesh) {
    gn_cache_key_add(key, mesh->vertices, (size_t)mesh->vertex_count * sizeof(gn_vertex));
    gn_cache_key_add(key, mesh->triangles, (size_t)mesh->triangle_count * sizeof(gn_triangle));
    gn_cache_key_add(key, mesh->materials, (size_t)mesh->material_count * sizeof(gn_material));
    gn_cache_key_add(key, mesh->variants, (size_t)mesh->variant_count * sizeof(gn_name));
    for (int i = 0; i < GN_RIG_ARRAYS; i++) {
        const gn_rig_array array = gn_rig_get_array(&mesh->rig, i);
        gn_cache_key_add(key, array.items, (size_t)array.count * array.item_size);
    }
    for (const gn_image *texture = mesh->textures; texture < mesh->textures + mesh->texture_count; texture++)
        for (int y = 0; y < texture->height; y++)
            gn_cache_key_add(key, gn_image_at(texture, 0, y), 4 * (size_t)texture->width);
}

bool gn_cache_entry(gn_cache_key key, const char *ending, gn_path *entry, gn_error *error) {
    char name[KEY_DIGITS + 16];
    snprintf(name, sizeof name, "%016llx%016llx%s", (unsigned long long)key.halves[1],
             (unsigned long long)key.halves[0], ending);
    if (!gn_path_in_cache(name, entry, error))
        return false;
    /* Most file systems are mounted not to record each read, so the access time is set here. */
    utimensat(AT_FDCWD, entry->text, (struct timespec[]){{.tv_nsec = UTIME_NOW}, {.tv_nsec = UTIME_OMIT}}, 0);
    return true;
}

static bool is_entry_name(const char *name) {
    return strspn(name, "0123456789abcdef") == KEY_DIGITS && name[KEY_DIGITS] == '.';
}

typedef struct {
    int count;
    int64_t bytes;
    double oldest_use_s;
    char oldest[NAME_MAX + 1];
} cache_usage;

static cache_usage measure_usage(DIR *folder) {
    cache_usage all = {.oldest_use_s = INFINITY};
    rewinddir(folder);
    for (const struct dirent *entry; (entry = readdir(folder));) {
        struct stat status;
        if (!is_entry_name(entry->d_name) ||
            fstatat(dirfd(folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0 ||
            !S_ISREG(status.st_mode))
            continue;
        all.count++;
        all.bytes += status.st_size;
        double use_s = (double)status.st_atim.tv_sec + 1e-9 * (double)status.st_atim.tv_nsec;
        if (use_s < all.oldest_use_s) {
            all.oldest_use_s = use_s;
            snprintf(all.oldest, sizeof all.oldest, "%s", entry->d_name);
        }
    }
    return all;
}

void gn_cache_prune(int64_t limit_bytes) {
    gn_path path;
    DIR *folder = gn_path_in_cache("", &path, NULL) ? opendir(path.text) : NULL;
    if (!folder)
        return;
    cache_usage all;
    do
        all = measure_usage(folder);
    while (all.bytes > limit_bytes && all.count > 1 && unlinkat(dirfd(folder), all.oldest, 0) == 0);
    closedir(folder);
}

static uint64_t checksum_of(gn_cache_key key, const void *table, size_t size) {
    return XXH3_64bits_withSeed(table, size, key.halves[0]);
}

bool gn_cache_load(gn_cache_key key, void *table, size_t size) {
    gn_path entry;
    uint64_t checksum = 0;
    const struct iovec parts[] = {{table, size}, {&checksum, sizeof checksum}};
    int descriptor =
        gn_cache_entry(key, TABLE_ENDING, &entry, NULL) ? gn_file_open(entry.text, NULL, NULL) : -1;
    bool intact = descriptor >= 0 &&
                  readv(descriptor, parts, GN_COUNT(parts)) == (ssize_t)(size + sizeof checksum) &&
                  checksum == checksum_of(key, table, size);
    if (descriptor >= 0)
        close(descriptor);
    if (!intact)
        memset(table, 0, size);
    return intact;
}

void gn_cache_store(gn_cache_key key, const void *table, size_t size) {
    gn_path entry;
    gn_output output;
    if (!gn_cache_entry(key, TABLE_ENDING, &entry, NULL) || !gn_output_open(&output, entry.text, NULL))
        return;
    if (gn_output_write(&output, table, size, NULL) &&
        gn_output_write(&output, &(uint64_t){checksum_of(key, table, size)}, sizeof(uint64_t), NULL) &&
        gn_output_publish(&output, NULL))
        gn_cache_prune(GN_CACHE_LIMIT_BYTES);
    gn_output_close(&output);
}
