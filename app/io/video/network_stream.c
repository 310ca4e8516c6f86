#include "io/video/network_stream.h"

#include <string.h>

#include <libavutil/avstring.h>
#include <libavutil/opt.h>

#include "core/clock.h"

#define EXAMPLE "http://192.168.1.20:8080/video"

static const char *const SCHEMES[] = {"http://", "https://", "rtsp://", "rtsps://"};

/* FFmpeg knows a scheme only in lower case, so this returns that. */
static const char *scheme_of(const char *url) {
    for (int i = 0; i < GN_COUNT(SCHEMES); i++)
        if (av_stristart(url, SCHEMES[i], NULL))
            return SCHEMES[i];
    return NULL;
}

gn_path gn_stream_address_shown(const char *url) {
    const char *slashes = strstr(url, "://"), *start = slashes ? slashes + 3 : url;
    const char *at = strrchr(start, '@'), *host = at ? at + 1 : start;
    gn_path shown = {""};
    gn_path_set(&shown, NULL, "%.*s%.*s", (int)(start - url), url, (int)FFMIN(strcspn(host, "?#"), 200),
                host);
    return shown;
}

bool gn_stream_address_check(const char *url, gn_error *error) {
    const char *scheme = scheme_of(url);
    bool ok = scheme && !strchr("/:?#", url[strlen(scheme)]) && strlen(url) < sizeof(gn_path);
    for (const char *letter = url; ok && *letter; letter++)
        ok = (unsigned char)*letter > ' ';
    return ok || gn_fail(error,
                         "'%s' is not the address of a camera, such as " EXAMPLE
                         " or rtsp://192.168.1.20:8554/live",
                         gn_stream_address_shown(url).text);
}

static int must_stop(void *context) {
    const gn_network_stream *stream = context;
    return gn_now_s() > stream->deadline_s || !gn_progress_report(stream->progress, 0);
}

static bool check(gn_network_stream *stream, int status, const char *what, gn_error *error) {
    if (status < 0 && !gn_progress_report(stream->progress, 0))
        return gn_fail(error, "interrupted while waiting for the camera");
    if (status < 0 && must_stop(stream))
        return gn_fail(error, "the camera does not answer; check that it is awake, and on this network");
    switch (status) {
    case AVERROR(ECONNREFUSED):
        return gn_fail(error, "nothing listens there; start the camera's app, and check the port");
    case AVERROR_HTTP_UNAUTHORIZED:
    case AVERROR_HTTP_FORBIDDEN:
        return gn_fail(error, "the camera wants a name and a password; put NAME:PASSWORD@ before its host");
    case AVERROR_HTTP_NOT_FOUND:
        return gn_fail(error, "the camera has no such stream; its app shows the address, as in " EXAMPLE);
    default:
        return gn_av_check(status, what, error);
    }
}

static bool check_content_type(const gn_network_stream *stream, gn_error *error) {
    uint8_t *value = NULL;
    av_opt_get(stream->http, "mime_type", AV_OPT_SEARCH_CHILDREN, &value);
    const char *type = value ? (const char *)value : "";
    const char *other = av_stristart(type, "text/", NULL)                               ? "a web page"
                        : av_stristart(type, "image/", NULL)                            ? "a single picture"
                        : av_stristart(type, "video/", NULL) && !av_stristr(type, "jp") ? "a video file"
                                                                                        : NULL;
    av_free(value);
    return !other ||
           gn_fail(
               error,
               "this is %s, not an MJPEG stream; the camera's app shows the stream's address, as in " EXAMPLE,
               other);
}

/* A camera is on the user's own network, so no proxy is used. */
static bool connect_http(gn_network_stream *stream, const char *url, gn_error *error) {
    AVDictionary *options = NULL;
    av_dict_set(&options, "protocol_whitelist", "http,https,tcp,tls", 0);
    av_dict_set(&options, "http_proxy", "", 0);
    av_dict_set(&options, "seekable", "0", 0);
    av_dict_set(&options, "icy", "0", 0);
    const int status =
        avio_open2(&stream->http, url, AVIO_FLAG_READ, &stream->container->interrupt_callback, &options);
    av_dict_free(&options);
    stream->container->pb = stream->http;
    stream->container->flags |= AVFMT_FLAG_CUSTOM_IO;
    return check(stream, status, "cannot connect; check the address", error) &&
           check_content_type(stream, error);
}

/* The demuxer is named, since probing would read seconds ahead. TCP loses no part of a frame on a weak link.
 */
static bool open_container(gn_network_stream *stream, const char *url, gn_error *error) {
    AVDictionary *options = NULL;
    av_dict_set(&options, "protocol_whitelist", stream->http ? "none" : "tcp,tls,rtp,udp", 0);
    av_dict_set(&options, "rtsp_flags", "prefer_tcp", 0);
    av_dict_set(&options, "allowed_media_types", "video", 0);
    const int status = avformat_open_input(&stream->container, stream->http ? "" : url,
                                           av_find_input_format(stream->http ? "mpjpeg" : "rtsp"), &options);
    av_dict_free(&options);
    if (status == AVERROR_INVALIDDATA)
        return gn_fail(error, "what it sends is not %s",
                       stream->http ? "an MJPEG stream" : "an RTSP stream of video");
    return check(stream, status, "cannot connect; check the address", error);
}

bool gn_network_stream_open(gn_network_stream *stream, const char *url, double timeout_s,
                            gn_progress progress, gn_error *error) {
    *stream = (gn_network_stream){.progress = progress, .deadline_s = gn_now_s() + timeout_s};
    const char *scheme = scheme_of(url);
    gn_path address;
    if (!gn_stream_address_check(url, error) || !scheme ||
        !gn_path_set(&address, error, "%s%s", scheme, url + strlen(scheme)))
        return false;
    if (!(stream->container = avformat_alloc_context()))
        return gn_fail(error, "out of memory");
    stream->container->interrupt_callback = (AVIOInterruptCB){must_stop, stream};
    if ((av_strstart(scheme, "http", NULL) && !connect_http(stream, address.text, error)) ||
        !open_container(stream, address.text, error))
        return false;
    for (unsigned i = 0; !stream->video && i < stream->container->nb_streams; i++)
        if (stream->container->streams[i]->codecpar->codec_type == AVMEDIA_TYPE_VIDEO)
            stream->video = stream->container->streams[i];
    return stream->video || gn_fail(error, "the stream has no pictures");
}

void gn_network_stream_close(gn_network_stream *stream) {
    avformat_close_input(&stream->container);
    avio_closep(&stream->http);
    stream->video = NULL;
}

/* The demuxers call many failures the end, so the connection is asked for the true cause. */
int gn_network_stream_read(gn_network_stream *stream, double timeout_s, AVPacket *packet, gn_error *error) {
    stream->deadline_s = gn_now_s() + timeout_s;
    int status;
    while ((status = av_read_frame(stream->container, packet)) >= 0 &&
           packet->stream_index != stream->video->index)
        av_packet_unref(packet);
    if (status < 0 && must_stop(stream))
        status = AVERROR_EXIT;
    else if (status < 0 && stream->http && stream->http->eof_reached)
        status = stream->http->error == AVERROR(ECONNRESET) ? stream->http->error : AVERROR_EOF;
    check(stream, status, "the stream broke off", error);
    return status;
}
