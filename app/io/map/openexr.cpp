#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfIO.h>
#include <ImfInputPart.h>
#include <ImfMultiPartInputFile.h>
#include <ImfMultiView.h>
#include <ImfOutputFile.h>
#include <ImfPartType.h>
#include <ImfRgbaYca.h>
#include <ImfStandardAttributes.h>
#include <ImfVersion.h>
#include <ImfXdr.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <vector>

extern "C" {
#include "core/threads.h"
#include "io/file.h"
#include "io/map/openexr.h"
}

namespace {

// The library's own threads belong to the whole process, so none are used.
constexpr int NO_THREADS = 0;

// Every compression's blocks of scanlines divide this, so that no block is decoded twice.
constexpr int64_t BAND_ROWS = 256;

class CursorStream : public Imf::IStream {
  public:
    gn_cursor cursor;
    int failures = 0; // Number of reads that have failed.

    explicit CursorStream(const gn_cursor &start) : Imf::IStream(""), cursor(start) {
    }
    bool read(char data[], int size) override {
        if (size >= 0 && gn_cursor_read(&cursor, data, static_cast<size_t>(size)))
            return cursor.position < cursor.size;
        failures++;
        throw std::runtime_error("cannot read");
    }
    uint64_t tellg() override {
        return cursor.position;
    }
    void seekg(uint64_t position) override {
        cursor.position = position;
    }
};

class MemoryStream : public Imf::OStream {
  public:
    std::vector<char> bytes;

    MemoryStream() : Imf::OStream("") {
    }
    void write(const char data[], int size) override {
        bytes.resize(std::max(bytes.size(), position + static_cast<size_t>(size)));
        std::copy_n(data, size, bytes.data() + position);
        position += static_cast<size_t>(size);
    }
    uint64_t tellp() override {
        return position;
    }
    void seekp(uint64_t to) override {
        position = to;
    }

  private:
    size_t position = 0;
};

// Runs `body`, and turns an exception into a message about the named part of the stream's file.
template <typename Body>
bool guarded(const CursorStream &stream, const char *part, gn_error *error, Body body) {
    try {
        body();
        return true;
    } catch (const std::bad_alloc &) {
        return gn_fail(error, "out of memory");
    } catch (const std::exception &) {
        return gn_cursor_fail(&stream.cursor, part, error);
    }
}

gn_exr_window window_of(const Imath::Box2i &box) {
    return {box.min.x, box.min.y, int64_t{box.max.x} - box.min.x + 1, int64_t{box.max.y} - box.min.y + 1};
}

gn_primaries primaries_of(const Imf::Header &header) {
    const Imf::Chromaticities stated =
        Imf::hasChromaticities(header) ? Imf::chromaticities(header) : Imf::Chromaticities();
    const Imath::V2f neutral =
        Imf::hasAdoptedNeutral(header) ? Imf::adoptedNeutral(header) : Imath::V2f(0, 0);
    return {{stated.red.x, stated.red.y},
            {stated.green.x, stated.green.y},
            {stated.blue.x, stated.blue.y},
            {stated.white.x, stated.white.y},
            {neutral.x, neutral.y}};
}

} // namespace

struct gn_openexr {
    gn_cursor start;
    std::vector<gn_exr_part> parts;

    // The parts point into these, whose items never move.
    std::deque<Imf::Header> headers;
    std::deque<std::vector<gn_exr_channel>> channel_lists;
    std::deque<std::string> texts;

    const char *keep(const std::string &text) {
        return texts.emplace_back(text).c_str();
    }
};

namespace {

// A file lists its views in the attribute "multiView", or gives each part a "view".
void describe_channels(gn_openexr &file, const Imf::Header &header, gn_exr_part &part) {
    const Imf::StringVector views = Imf::hasMultiView(header) ? Imf::multiView(header) : Imf::StringVector();
    const char *own_view = header.hasView() ? header.view().c_str() : "";
    const char *earlier_view = file.parts.empty() ? "" : file.parts.back().default_view;
    part.default_view = !views.empty() ? file.keep(views[0]) : *earlier_view ? earlier_view : own_view;
    std::vector<gn_exr_channel> &channels = file.channel_lists.emplace_back();
    for (auto at = header.channels().begin(); at != header.channels().end(); ++at)
        channels.push_back({at.name(),
                            views.empty() ? own_view : file.keep(Imf::viewFromChannelName(at.name(), views)),
                            at.channel().xSampling, at.channel().ySampling});
    part.channels = channels.data();
    part.channel_count = static_cast<int>(channels.size());
}

void read_header(gn_openexr &file, CursorStream &stream, int version) {
    Imf::Header &header = file.headers.emplace_back();
    header.readFrom(stream, version);
    const bool is_multi_part = Imf::isMultiPart(version),
               has_type = is_multi_part || Imf::isNonImage(version);
    const bool is_tiled = has_type ? Imf::isTiled(header.type()) : Imf::isTiled(version);
    gn_exr_part part = {};
    part.is_supported = header.compression() < Imf::NUM_COMPRESSION_METHODS &&
                        (!has_type || Imf::isSupportedType(header.type()));
    if (part.is_supported)
        header.sanityCheck(is_tiled, is_multi_part);
    part.name = is_multi_part ? header.name().c_str() : "";
    part.data = window_of(header.dataWindow());
    part.display = window_of(header.displayWindow());
    if (is_tiled) {
        part.tile_width = header.tileDescription().xSize;
        part.tile_height = header.tileDescription().ySize;
    }
    part.pixel_aspect = header.pixelAspectRatio();
    part.primaries = primaries_of(header);
    part.is_deep = has_type && Imf::isDeepData(header.type());
    part.is_lat_long = Imf::hasEnvmap(header) && Imf::envmap(header) == Imf::ENVMAP_LATLONG;
    part.is_cube = Imf::hasEnvmap(header) && Imf::envmap(header) == Imf::ENVMAP_CUBE;
    describe_channels(file, header, part);
    file.parts.push_back(part);
}

std::unique_ptr<Imf::MultiPartInputFile> open_quietly(CursorStream &stream) {
#if OPENEXR_VERSION_MAJOR > 3 || OPENEXR_VERSION_MINOR >= 3 // These versions print their errors by default.
    Imf::ContextInitializer context;
    context.setInputStream(&stream).setErrorHandler([](exr_const_context_t, exr_result_t, const char *) {});
    return std::make_unique<Imf::MultiPartInputFile>("stream", context, NO_THREADS);
#else
    return std::make_unique<Imf::MultiPartInputFile>(stream, NO_THREADS);
#endif
}

// The library decodes one block of a file at a time, so each thread opens the file for itself.
struct Decoder {
    CursorStream stream;
    std::unique_ptr<Imf::MultiPartInputFile> file;
    std::unique_ptr<Imf::InputPart> part;

    explicit Decoder(const gn_cursor &start) : stream(start) {
    }

    void open(int index, const Imath::Box2i &window, const Imf::FrameBuffer &slices) {
        file = open_quietly(stream);
        part = std::make_unique<Imf::InputPart>(*file, index);
        // The slices fit only the window that was checked, and the file may have been rewritten since.
        if (part->header().dataWindow() != window)
            throw std::runtime_error("changed");
        part->setFrameBuffer(slices);
        // A writer that was stopped leaves gaps in the table of blocks.
        stream.cursor.ran_out = !file->partComplete(index);
    }

    // Since version 3.3 the library reads ahead of the header, even past the end of a whole file, but takes
    // an uncompressed block that is cut short for a whole one.
    void read(int top, int bottom) {
        const int failures = stream.failures;
        part->readPixels(top, bottom);
        if (stream.failures != failures)
            throw std::runtime_error("cut short");
    }
};

// Decodes a part in bands of rows, which any number of threads may ask for at once.
class Bands {
  public:
    std::atomic<bool> has_failed = false;

    Bands(const gn_openexr &of, int part, const Imf::FrameBuffer &into, gn_error *failure)
        : file(of), index(part), slices(into), error(failure), window(of.parts[part].data) {
        const int64_t tile_rows = std::max(of.parts[part].tile_height, int64_t{1});
        rows = (BAND_ROWS + tile_rows - 1) / tile_rows * tile_rows;
    }

    int count() const {
        return static_cast<int>((window.height + rows - 1) / rows);
    }

    void decode(int band) noexcept {
        gn_error cause = {"out of memory"};
        std::unique_ptr<Decoder> decoder = has_failed ? nullptr : take_decoder();
        const bool ok = decoder && guarded(decoder->stream, "pixels", &cause, [&] {
                            if (!decoder->part)
                                decoder->open(index, file.headers[index].dataWindow(), slices);
                            const int64_t top = window.top + band * rows,
                                          bottom = std::min(top + rows, window.top + window.height) - 1;
                            decoder->read(static_cast<int>(top), static_cast<int>(bottom));
                            const std::lock_guard<std::mutex> lock(mutex);
                            idle.push_back(std::move(decoder));
                        });
        if (!ok && !has_failed.exchange(true))
            gn_error_set(error, "%s", cause.message);
    }

  private:
    const gn_openexr &file;
    const int index;
    const Imf::FrameBuffer &slices;
    gn_error *const error;
    const gn_exr_window window;
    int64_t rows;
    std::mutex mutex;
    std::vector<std::unique_ptr<Decoder>> idle;

    std::unique_ptr<Decoder> take_decoder() {
        const std::lock_guard<std::mutex> lock(mutex);
        if (idle.empty())
            return std::unique_ptr<Decoder>(new (std::nothrow) Decoder(file.start));
        std::unique_ptr<Decoder> decoder = std::move(idle.back());
        idle.pop_back();
        return decoder;
    }
};

// Returns rows of luminance and chroma, with chroma in every pixel of the even rows.
std::vector<Imf::Rgba> spread_chroma_across(const float *pixels, int width, int height) {
    using Imf::RgbaYca::N2;
    std::vector<Imf::Rgba> rows(static_cast<size_t>(width) * height), padded(width + 2 * N2);
    for (size_t start = 0; start < rows.size(); start += width) {
        for (int x = -N2; x < width + N2; x++) { // The last sample of a row is in its last column but one.
            const float *pixel = pixels + 3 * (start + (x < 0 ? 0 : x < width ? x : width - 2));
            padded[N2 + x] = Imf::Rgba(pixel[1], pixel[0], pixel[2]);
        }
        Imf::RgbaYca::reconstructChromaHoriz(width, padded.data(), &rows[start]);
    }
    return rows;
}

// Returns the colours of what spread_chroma_across made.
std::vector<Imf::Rgba> colour_rows(const std::vector<Imf::Rgba> &rows, int width, int height,
                                   const Imath::V3f &weights) {
    using Imf::RgbaYca::N, Imf::RgbaYca::N2;
    std::vector<Imf::Rgba> colours(rows.size());
    for (int y = 0; y < height; y++) {
        const Imf::Rgba *around[N];
        for (int i = 0, at = y - N2; i < N; i++, at++)
            around[i] = &rows[static_cast<size_t>(at < 0 ? 0 : at < height ? at : height - 2) * width];
        Imf::Rgba *row = &colours[static_cast<size_t>(y) * width];
        if (y % 2)
            Imf::RgbaYca::reconstructChromaVert(width, around, row);
        Imf::RgbaYca::YCAtoRGBA(weights, width, y % 2 ? row : around[N2], row);
    }
    return colours;
}

} // namespace

gn_openexr *gn_openexr_open(const gn_cursor *cursor, gn_error *error) {
    std::unique_ptr<gn_openexr> file;
    CursorStream stream(*cursor);
    const bool ok = guarded(stream, "header", error, [&] {
        file = std::make_unique<gn_openexr>();
        file->start = *cursor;
        int magic, version;
        Imf::Xdr::read<Imf::StreamIO>(stream, magic);
        Imf::Xdr::read<Imf::StreamIO>(stream, version);
        // An empty header, which is a single zero, ends a list of parts.
        for (read_header(*file, stream, version);
             Imf::isMultiPart(version) && gn_cursor_byte(&stream.cursor) > 0;) {
            stream.cursor.position--;
            read_header(*file, stream, version);
        }
    });
    return ok ? file.release() : nullptr;
}

void gn_openexr_close(gn_openexr **file) {
    delete *file;
    *file = nullptr;
}

const gn_exr_part *gn_openexr_parts(const gn_openexr *file, int *count) {
    *count = static_cast<int>(file->parts.size());
    return file->parts.data();
}

bool gn_openexr_read(gn_openexr *file, int part, const gn_exr_channel *const channels[3], float *pixels,
                     gn_error *error) {
    const size_t pixel_size = 3 * sizeof(float), row_size = pixel_size * file->parts[part].data.width;
    Imf::FrameBuffer slices;
    const bool has_slices = guarded(CursorStream(file->start), "header", error, [&] {
        for (int c = 0; c < 3; c++)
            if (const gn_exr_channel *channel = channels[c])
                slices.insert(channel->name,
                              Imf::Slice::Make(Imf::FLOAT, pixels + c, file->headers[part].dataWindow(),
                                               pixel_size * channel->x_sampling,
                                               row_size * channel->y_sampling, channel->x_sampling,
                                               channel->y_sampling));
    });
    Bands bands(*file, part, slices, error);
    const auto decode = [](void *context, int band) { static_cast<Bands *>(context)->decode(band); };
    return has_slices && gn_parallel_for(bands.count(), decode, &bands, {}) && !bands.has_failed;
}

bool gn_openexr_restore_colours(float *pixels, int width, int height, const float luminance[3],
                                gn_error *error) {
    try {
        const Imath::V3f weights(luminance[0], luminance[1], luminance[2]);
        const std::vector<Imf::Rgba> colours =
            colour_rows(spread_chroma_across(pixels, width, height), width, height, weights);
        std::vector<Imf::Rgba> fixed(width);
        for (int y = 0; y < height; y++) {
            const Imf::Rgba *row = &colours[static_cast<size_t>(y) * width], *const around[] = {
                                                                                 y ? row - width : row, row,
                                                                                 y + 1 < height ? row + width
                                                                                                : row};
            Imf::RgbaYca::fixSaturation(weights, width, around, fixed.data());
            for (const Imf::Rgba &colour : fixed)
                for (const float value : {colour.r, colour.g, colour.b})
                    *pixels++ = value;
        }
        return true;
    } catch (const std::bad_alloc &) {
        return gn_fail(error, "out of memory");
    }
}

bool gn_openexr_write(const char *path, const gn_exr_picture *picture, gn_error *error) {
    try {
        const char *const names[] = {"R", "G", "B", "A"};
        const Imf::PixelType type = picture->is_half ? Imf::HALF : Imf::FLOAT;
        Imf::Header header(picture->width, picture->height);
        header.compression() = Imf::ZIP_COMPRESSION;
        Imf::FrameBuffer slices;
        for (int c = 0; c < picture->channel_count; c++) {
            const char *samples = static_cast<const char *>(picture->samples) + c * picture->channel_stride;
            header.channels().insert(names[c], Imf::Channel(type));
            slices.insert(names[c],
                          Imf::Slice::Make(type, samples, header.dataWindow(), picture->pixel_stride,
                                           picture->pixel_stride * picture->width));
        }
        MemoryStream stream;
        { // The file's destructor writes its table of blocks.
            Imf::OutputFile file(stream, header, NO_THREADS);
            file.setFrameBuffer(slices);
            file.writePixels(picture->height);
        }
        return gn_file_write(path, stream.bytes.data(), stream.bytes.size(), error);
    } catch (const std::exception &) {
        return gn_fail(error, "%s: not enough memory to encode it", path);
    }
}
