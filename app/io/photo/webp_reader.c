/* Reads WebP with libwebp. Of an animation, it reads the first frame. */
#include "io/photo/stored.h"

#include <libavutil/intreadwrite.h>
#include <webp/demux.h>

enum { RIFF_HEADER_SIZE = 8 };

static bool take_metadata(const WebPDemuxer *chunks, gn_stored_photo *photo, gn_error *error) {
    WebPChunkIterator found;
    if (WebPDemuxGetChunk(chunks, "EXIF", 1, &found))
        gn_stored_photo_take_exif(photo, found.chunk.bytes, found.chunk.size);
    WebPDemuxReleaseChunkIterator(&found);
    const bool ok = !WebPDemuxGetChunk(chunks, "ICCP", 1, &found) ||
                    gn_stored_photo_keep_profile(photo, found.chunk.bytes, found.chunk.size, error);
    WebPDemuxReleaseChunkIterator(&found);
    return ok;
}

/* The demuxer has checked that the frame lies within the canvas, of which the rest stays transparent. */
static bool decode_first_frame(const WebPDemuxer *chunks, const gn_stored_photo *photo) {
    WebPIterator frame;
    if (!WebPDemuxGetFrame(chunks, 1, &frame))
        return false;
    uint8_t *corner = gn_stored_row(photo, frame.y_offset) + 4 * (size_t)frame.x_offset;
    const bool ok =
        WebPDecodeRGBAInto(frame.fragment.bytes, frame.fragment.size, corner,
                           (size_t)(gn_stored_row(photo, photo->height) - corner), 4 * photo->width) != NULL;
    WebPDemuxReleaseIterator(&frame);
    return ok;
}

bool gn_read_webp(gn_stored_photo *photo, gn_error *error) {
    if (AV_RL32(photo->file + 4) > photo->file_size - RIFF_HEADER_SIZE)
        return gn_fail_broken(photo, true, error);
    WebPDemuxer *chunks = WebPDemux(&(WebPData){photo->file, photo->file_size});
    if (!chunks)
        return gn_fail_broken(photo, false, error);
    const bool ok = take_metadata(chunks, photo, error) &&
                    gn_stored_photo_alloc(photo, WebPDemuxGetI(chunks, WEBP_FF_CANVAS_WIDTH),
                                          WebPDemuxGetI(chunks, WEBP_FF_CANVAS_HEIGHT), 1, error) &&
                    (decode_first_frame(chunks, photo) || gn_fail_broken(photo, false, error));
    WebPDemuxDelete(chunks);
    return ok;
}
