photo_sources = files('format.c', 'orientation.c')

# These go into the module "codecs".
photo_codec_sources = files(
  'colour.c',
  'exif.c',
  'heif_layout.c',
  'heif_reader.c',
  'jpeg_reader.c',
  'photo.c',
  'plain_readers.c',
  'png_reader.c',
  'stored.c',
  'tiff_reader.c',
  'tiff_stream.c',
  'tiff_writer.c',
  'webp_reader.c',
)
photo_codec_needs = []
foreach name, version : {
  'lcms2': '>= 2.9',
  'libexif': '>= 0.6.22',
  'libheif': '>= 1.13',
  'libjpeg': '>= 2.0',
  'libpng': '>= 1.6.32',
  'libtiff-4': '>= 4.5',
  'libwebp': '>= 1.0',
  'libwebpdemux': '>= 1.0',
}
  photo_codec_needs += dependency(name, version: version, include_type: 'system')
endforeach
