#include "compare/files/png.h"

#include <png.h>

#include <cstring>
#include <span>

#include "compare/files/input.h"
#include "compare/files/output.h"
#include "refrast/error.h"

namespace refrast {
namespace {

// libpng reports an error by longjmp, so the functions that call setjmp own no objects.
void onError(png_structp png, const char* message) {
  *static_cast<std::string*>(png_get_error_ptr(png)) = message;
  png_longjmp(png, 1);
}

void onWarning(png_structp, const char*) {}

void readChunk(png_structp png, png_bytep out, size_t size) {
  auto& rest = *static_cast<std::span<const uint8_t>*>(png_get_io_ptr(png));
  if (size > rest.size()) png_error(png, "the file is cut short");
  std::memcpy(out, rest.data(), size);
  rest = rest.subspan(size);
}

void writeChunk(png_structp png, png_bytep data, size_t size) {
  Bytes& out = *static_cast<Bytes*>(png_get_io_ptr(png));
  out.insert(out.end(), data, data + size);
}

size_t rowBytes(const Picture& picture) { return size_t{picture.width} * picture.bitDepth / 2; }

bool decode(png_structp png, png_infop info, size_t fileBytes, Picture& picture) {
  if (setjmp(png_jmpbuf(png))) return false;
  png_set_user_limits(png, limits::imageDimension, limits::imageDimension);
  png_read_info(png, info);
  picture.width = png_get_image_width(png, info);
  picture.height = png_get_image_height(png, info);
  // Deflate shrinks by at most 1032 to 1, so a false size is seen before memory is spent on it.
  if (png_get_rowbytes(png, info) * picture.height / 1032 > fileBytes) {
    png_error(png, "the file is cut short");
  }
  picture.bitDepth = png_get_bit_depth(png, info) == 16 ? 16 : 8;
  picture.hasAlpha = (png_get_color_type(png, info) & PNG_COLOR_MASK_ALPHA) != 0 ||
                     png_get_valid(png, info, PNG_INFO_tRNS) != 0;
  png_set_expand(png);
  png_set_gray_to_rgb(png);
  png_set_add_alpha(png, 0xFFFF, PNG_FILLER_AFTER);
  png_set_swap(png);
  const int passes = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  picture.rgba.resize(rowBytes(picture) * picture.height);
  for (int pass = 0; pass < passes; ++pass) {
    for (uint32_t y = 0; y < picture.height; ++y) {
      png_read_row(png, &picture.rgba[y * rowBytes(picture)], nullptr);
    }
  }
  return true;
}

bool encode(png_structp png, png_infop info, const Picture& picture) {
  if (setjmp(png_jmpbuf(png))) return false;
  png_set_IHDR(png, info, picture.width, picture.height, static_cast<int>(picture.bitDepth),
               PNG_COLOR_TYPE_RGBA, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
               PNG_FILTER_TYPE_DEFAULT);
  png_set_compression_level(png, 2);
  png_set_filter(png, 0, PNG_FILTER_SUB);
  png_write_info(png, info);
  png_set_swap(png);
  for (uint32_t y = 0; y < picture.height; ++y) {
    png_write_row(png, &picture.rgba[y * rowBytes(picture)]);
  }
  png_write_end(png, nullptr);
  return true;
}

}  // namespace

Picture readPng(const std::string& path) {
  const Bytes bytes = readBytes(path);
  std::span<const uint8_t> rest = bytes;
  std::string message;
  png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &message, onError, onWarning);
  png_infop info = png_create_info_struct(png);
  png_set_read_fn(png, &rest, readChunk);
  Picture picture;
  const bool decoded = decode(png, info, bytes.size(), picture);
  png_destroy_read_struct(&png, &info, nullptr);
  if (!decoded) throw Error(Error::Kind::invalid, "cannot read the PNG: " + message, path);
  return picture;
}

Bytes encodePng(const Picture& picture) {
  Bytes bytes;
  std::string message;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, &message, onError, onWarning);
  png_infop info = png_create_info_struct(png);
  png_set_write_fn(png, &bytes, writeChunk, [](png_structp) {});
  const bool encoded = encode(png, info, picture);
  png_destroy_write_struct(&png, &info);
  if (!encoded) throw Error(Error::Kind::invalid, "cannot make a PNG: " + message);
  return bytes;
}

void writePng(const std::string& path, const Picture& picture) {
  writeFile(path, encodePng(picture));
}

}  // namespace refrast
