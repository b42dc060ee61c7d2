#include <gmock/gmock.h>

#include <filesystem>

#include "compare/files/image_pictures.h"
#include "compare/files/input.h"
#include "compare/files/output.h"
#include "compare/files/text.h"
#include "tests/support/errors.h"
#include "tests/support/paths.h"

namespace refrast {
namespace {

using namespace std::string_literals;
using test::errorOf;
using testing::HasSubstr;

TEST(Input, DecodesEveryWayToSaveText) {
  for (const std::string& bytes : {
           "a\xC3\xA9\nb"s,
           "\xEF\xBB\xBF"
           "a\xC3\xA9\r\nb\x1A"s,
           "a\xC3\xA9\rb"s,
           "a\xE9\r\r\nb"s,  // Windows-1252
           "\xFF\xFE"
           "a\0\xE9\0\r\0\n\0b\0"s,      // UTF-16LE
           "\xFE\xFF\0a\0\xE9\0\n\0b"s,  // UTF-16BE
           "a\0\xE9\0\n\0b\0"s,          // UTF-16LE with no mark
       }) {
    EXPECT_EQ(decodeText(bytes, "f"), "a\xC3\xA9\nb");
  }
  EXPECT_EQ(decodeText("\xC3\xA9 \xE9", "f"), "\u00E9 \u00E9");
  EXPECT_EQ(decodeText("\x95\x5C\x83\x41", "f"), "\u8868\u30A2");  // Shift JIS; 0x5C is "\".
  EXPECT_EQ(decodeText("```toml\na\n```\n", "f"), "\na\n");
  EXPECT_THAT(errorOf([] { decodeText("ab\ncd\0e"s, "f"); }), HasSubstr("f:2: this is not a text"));
}

TEST(Input, RefusesWhatIsNoFileOrTooLarge) {
  const std::string folder = test::scratchFolder();
  writeFile(folder + "/five", "12345");
  EXPECT_EQ(readBytes(folder + "/five", 5).size(), 5u);
  EXPECT_THAT(errorOf([&] { readBytes(folder + "/five", 4); }), HasSubstr("limit of 4 bytes"));
  EXPECT_THAT(errorOf([&] { readBytes(folder); }), HasSubstr("folder"));
  EXPECT_THAT(errorOf([&] { readBytes(folder + "/none"); }), HasSubstr("/none: cannot read"));
}

TEST(Output, MakesFoldersAndLeavesNothingElse) {
  const std::string folder = test::scratchFolder() + "/a/b";
  writeFile(folder + "/file", "old");
  writeFile(folder + "/file", "new");
  EXPECT_EQ(readText(folder + "/file"), "new");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder), {}), 1);
  EXPECT_THAT(errorOf([&] { writeFile(folder + "/file/below", "x"); }), HasSubstr("cannot make"));
  EXPECT_EQ(safeFileName("../x"), ".._x");
  EXPECT_EQ(safeFileName(".."), ".._");
}

TEST(Text, SuggestsTheNearestChoice) {
  EXPECT_EQ(didYouMean("fromat", {"extent", "format"}), "; did you mean \"format\"?");
  EXPECT_EQ(didYouMean("zzz", {"a", "b"}), "; the choices are a, b");
}

TEST(Text, HandsOutEachNameOnce) {
  UniqueNames names;
  EXPECT_EQ(names.add("a-2"), "a-2");
  EXPECT_EQ(names.add("a"), "a");
  EXPECT_EQ(names.add("a"), "a-3");
  EXPECT_EQ(names.add("a-3"), "a-3-2");
}

TEST(ImagePictures, KeepEveryValueThroughAFile) {
  struct Case {
    VkFormat format;
    Bytes texel, rgba;
  };
  const Case cases[] = {
      {VK_FORMAT_B8G8R8A8_SRGB, {1, 2, 3, 4}, {3, 2, 1, 4}},
      {VK_FORMAT_R8_UINT, {7}, {7, 7, 7, 255}},
      // Red is 31 of 31, green 0 and blue 16 of 31: 16 * 255 / 31 = 131.6.
      {VK_FORMAT_R5G6B5_UNORM_PACK16, {0x10, 0xF8}, {255, 0, 132, 255}},
      {VK_FORMAT_D16_UNORM, {0x34, 0x12}, {0x34, 0x12, 0x34, 0x12, 0x34, 0x12, 0xFF, 0xFF}},
  };
  const std::string path = test::scratchFolder() + "/picture.png";
  for (const Case& each : cases) {
    const Image image = {.format = each.format};
    writePng(path, pictureFromTexels(each.texel, image, 0));
    const Picture picture = readPng(path);
    EXPECT_EQ(picture.rgba, each.rgba);
    EXPECT_TRUE(holdsExactly(picture, each.format, 0));
    EXPECT_EQ(texelsFromPicture(picture, image, 0), each.texel);
  }
  Bytes cut = readBytes(path);
  cut.resize(40);
  writeFile(path, cut);
  EXPECT_THAT(errorOf([&] { readPng(path); }), HasSubstr("cut short"));
}

}  // namespace
}  // namespace refrast
