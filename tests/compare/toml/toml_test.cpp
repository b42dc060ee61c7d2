#include <gmock/gmock.h>

#include <bit>
#include <cmath>

#include "compare/toml/value.h"
#include "tests/support/errors.h"

namespace refrast {
namespace {

using test::errorOf;
using testing::HasSubstr;

TEST(Toml, ReadsWhatPeopleTypeAsTheCleanText) {
  const std::pair<const char*, const char*> cases[] = {
      {"a = {\n  b = 1,\n}", "a = { b = 1 }"},
      {"a = [.5, 1., -.25, 2.0f, 1.e3]", "a = [0.5, 1.0, -0.25, 2.0, 1000.0]"},
      {"a = [True, FALSE]", "a = [true, false]"},
      {"a\u00A0=\u00A0\u201CBACK\u201D\nb = \u22121", "a = \"BACK\"\nb = -1"},
      {"True.1 = { TRUE = '.5 True\u00A0' }", "[True.'1']\n'TRUE' = \".5 True\\u00A0\""},
  };
  for (const auto& [typed, clean] : cases) {
    EXPECT_TRUE(parseToml(typed)->sameAs(*parseToml(clean))) << typed;
  }
}

TEST(Toml, TakesAccentedLettersForLetters) {
  const auto document = parseToml("a = \"\"\"caf\u00E9 \\\n  \u00E9\"\"\"");
  EXPECT_TRUE(document->sameAs(*parseToml("a = 'caf\u00E9 \u00E9'")));
  EXPECT_THAT(errorOf([] { parseToml("a = 1 \u00E9"); }), HasSubstr("not valid TOML"));
}

TEST(Toml, RefusesDeepNestingByItsKey) {
  std::string dotted = "\nkey";
  for (int i = 0; i < 100000; ++i) dotted += ".a";
  for (const std::string& text : {"\nkey = " + std::string(100000, '['), dotted + " = 1"}) {
    EXPECT_THAT(errorOf([&] { parseToml(text); }), testing::ContainsRegex("2: key.*nesting"));
  }
  EXPECT_EQ(
      parseToml("a = '" + std::string(100, '[') + "' # " + std::string(100, '{'))->items.size(),
      1u);
}

TEST(Toml, NamesTheLineAndPathOfAValue) {
  const auto document = parseToml("[[a]]\nb = [\n  1,\n  { c = 2.5 },\n]");
  const TomlValue& value = *document->find("a")->items[0].find("b")->items[1].find("c");
  EXPECT_THAT(errorOf([&] { value.asInteger(0, 9); }),
              HasSubstr("4: a[0].b[1].c: expected an integer, found the number 2.5"));
}

TEST(Toml, PrintsAnyKeyAndString) {
  TomlValue document, tables, table;
  table.set("a.b c", TomlValue::ofString("\nquotes \"\"\" \\ \x01 \t end\""));
  table.set("", TomlValue::ofString("one \"line\""));
  tables.set("x/y", table);
  document.set("tables", tables);
  EXPECT_TRUE(parseToml(printToml(document))->sameAs(document)) << printToml(document);
}

uint32_t throughText(uint32_t bits) {
  TomlValue document;
  document.set("a", TomlValue::ofFloat(std::bit_cast<float>(bits)));
  return std::bit_cast<uint32_t>(parseToml(printToml(document))->items[0].asFloat());
}

TEST(Toml, PrintsFloatsExactly) {
  // 0x15AE43FD is 7.038531e-26, whose shortest decimal rounds wrongly by way of a double.
  for (const uint32_t bits : {0x80000000u, 0x1u, 0x7F7FFFFFu, 0xFF800000u, 0x15AE43FDu}) {
    EXPECT_EQ(throughText(bits), bits);
  }
  for (uint64_t bits = 0; bits <= UINT32_MAX; bits += 1000003) {
    if (std::isnan(std::bit_cast<float>(static_cast<uint32_t>(bits)))) continue;
    ASSERT_EQ(throughText(bits), bits);
  }
}

}  // namespace
}  // namespace refrast
