#include "io/video/media_file.h"

#include <unistd.h>

#include "io/file.h"

/* Only containers that hold their own pictures are allowed. Playlists and the like would open other files and
 * URLs. */
#define CONTAINERS "mov,matroska,avi,mpegts,mpeg,flv,ogg,asf,nut,ivf,gif,yuv4mpegpipe,h264,hevc,mjpeg,mxf,dv"

static int read_bytes(void *context, uint8_t *buffer, int size) {
    ssize_t got = read(((gn_media_file *)context)->descriptor, buffer, (size_t)size);
    return got > 0 ? (int)got : got == 0 ? AVERROR_EOF : AVERROR(errno);
}

static int64_t seek_bytes(void *context, int64_t offset, int whence) {
    const gn_media_file *file = context;
    return whence & AVSEEK_SIZE ? (int64_t)file->size
                                : lseek(file->descriptor, offset, whence & ~AVSEEK_FORCE);
}

static bool open_container(gn_media_file *file, gn_error *error) {
    file->io =
        gn_av_io_create((gn_av_stream){.context = file, .read = read_bytes, .seek = seek_bytes}, error);
    if (!file->io || !(file->container = avformat_alloc_context()))
        return gn_fail(error, "out of memory");
    file->container->pb = file->io;
    AVDictionary *options = NULL;
    av_dict_set(&options, "format_whitelist", CONTAINERS, 0);
    av_dict_set(&options, "protocol_whitelist", "none", 0);
    int status = avformat_open_input(&file->container, "", NULL, &options);
    av_dict_free(&options);
    if (status < 0)
        return gn_fail(error, "%s",
                       file->size ? "not a video or a photo in a known format, or cut short before its index"
                                  : "the file is empty");
    return gn_av_check(avformat_find_stream_info(file->container, NULL), "cannot read the video", error);
}

bool gn_media_file_open(gn_media_file *file, const char *path, gn_error *error) {
    file->descriptor = gn_file_open(path, &file->size, error);
    file->is_open = file->descriptor >= 0;
    return file->is_open && (open_container(file, error) || gn_fail_in(error, path));
}

void gn_media_file_close(gn_media_file *file) {
    avformat_close_input(&file->container);
    gn_av_io_destroy(&file->io);
    if (file->is_open)
        close(file->descriptor);
    file->is_open = false;
}

bool gn_media_file_rewind(gn_media_file *file, gn_error *error) {
    avformat_close_input(&file->container);
    gn_av_io_destroy(&file->io);
    return (lseek(file->descriptor, 0, SEEK_SET) == 0 || gn_av_check(AVERROR(errno), "cannot read", error)) &&
           open_container(file, error);
}

void gn_media_file_choose(const gn_media_file *file, const AVStream *stream) {
    for (unsigned i = 0; i < file->container->nb_streams; i++)
        file->container->streams[i]->discard =
            file->container->streams[i] == stream ? AVDISCARD_NONE : AVDISCARD_ALL;
}

int gn_media_file_read(const gn_media_file *file, AVPacket *packet) {
    int status;
    while ((status = av_read_frame(file->container, packet)) >= 0 &&
           file->container->streams[packet->stream_index]->discard != AVDISCARD_NONE)
        av_packet_unref(packet);
    return status;
}
