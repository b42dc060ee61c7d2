#include "compare/files/text.h"
#include "tests/compare/cli/tool_fixture.h"

namespace refrast::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST_F(Tool, AcceptsKnownFailuresAndReportsUnexpectedPasses) {
  writeScene("s/good.toml");
  writeScene("s/wrong.toml", "0.5");
  const auto runWith = [&](const std::string& entries) {
    writeFile(path("s/known.toml"), "version = 1\nfailures = [" + entries + "]");
    return run("render s --device lavapipe --known-failures s/known.toml");
  };
  EXPECT_EQ(runWith("{ scene = 'wrong.toml', device = 'lavapipe', reason = 'bug 7' }"), 0);
  EXPECT_THAT(output, HasSubstr("listed as: bug 7"));
  EXPECT_EQ(runWith("{ scene = 's/wr*' }"), 0);
  EXPECT_EQ(runWith("{ scene = 'rong.toml' }"), 1);
  EXPECT_EQ(runWith("{ scene = 'wrong', device = 'swiftshader' }"), 1);
  EXPECT_EQ(runWith("{ scene = 'wrong', build = 'library' }"), 1);
  EXPECT_EQ(runWith("{ scene = 'wrong', crash = true }"), 1);
  EXPECT_EQ(runWith("{ scene = 'wrong' }, { scene = 'good' }"), 1);
  EXPECT_THAT(output, HasSubstr("1 known failure, 1 unexpected pass"));
  EXPECT_EQ(runWith("{ scene = 'wrong', devise = 'x' }"), 2);
  EXPECT_THAT(output, HasSubstr("s/known.toml:2: failures[0].devise: unknown key"));
}

TEST_F(Tool, LimitsAKnownFailureToARangeOfDriverVersions) {
  writeScene("a.toml");
  writeFile(path("saved/color.bin"), savedPixels(5));
  const auto runWith = [&](const std::string& properties, const std::string& range) {
    writeFile(path("p.json"), "{" + properties + R"( "limits": {"subPixelPrecisionBits": 8,
        "subTexelPrecisionBits": 8, "mipmapPrecisionBits": 8}})");
    writeFile(path("known.txt"), "version = 1\nfailures = [{ scene = 'a', " + range + " }]");
    return run("compare a.toml --against saved --profile p.json --known-failures known.txt");
  };
  const std::string mesa = R"x("driverVersion": 1, "driverInfo": "Mesa 25.0.7-2 (LLVM 19.1.7)",)x";
  EXPECT_EQ(runWith(mesa, "since = '25', before = '25.0.10'"), 0) << output;
  EXPECT_EQ(runWith(mesa, "since = '25.0.7.0'"), 0);
  EXPECT_EQ(runWith(mesa, "since = '25.1'"), 1);
  EXPECT_EQ(runWith(mesa, "before = '25.0.7'"), 1);
  EXPECT_EQ(runWith(mesa, "before = '3'"), 1) << "numbers are not compared as text";
  const std::string packed = "\"driverVersion\": " + std::to_string(5 << 22 | 2 << 12 | 1) + ",";
  EXPECT_EQ(runWith(packed, "since = '5.2.1', before = '5.2.2'"), 0);
  EXPECT_EQ(runWith("", "before = '99'"), 1) << "an unknown version is in no range";
  for (const std::string bad : {"before = 25.10", "since = '25.x'", "since = '25.'", "since = ''",
                                "since = '2', before = '2.0'"}) {
    EXPECT_EQ(runWith(mesa, bad), 2) << bad;
    EXPECT_THAT(output, HasSubstr("known.txt:2: failures[0]"));
  }
}

TEST_F(Tool, MergesShardsIntoWhatOneRunGives) {
  for (const std::string name : {"a", "b", "d", "e"}) writeScene("s/" + name + ".toml");
  writeScene("s/c.toml", "0.5");
  EXPECT_EQ(run("render s --jobs 3 --json all.json"), 1);
  EXPECT_EQ(run("render s --shard 1/2 --json one/r.json --report one/report"), 1);
  EXPECT_EQ(run("render s --shard 2/2 --json two.json --report two"), 0);
  EXPECT_EQ(run("render s --shard 9/9 --json none.json"), 0);
  EXPECT_EQ(run("merge two.json one/r.json --json merged.json --report report"), 1);
  EXPECT_THAT(verdicts("all.json"), ElementsAre("pass", "pass", "fail", "pass", "pass"));
  EXPECT_EQ(verdicts("merged.json"), verdicts("all.json"));
  for (const Result& result : readResults(path("merged.json"))) {
    EXPECT_THAT(result.details, testing::StartsWith(path("report/")));
    EXPECT_TRUE(isFile(result.details + "/0-0.png"));
  }
  EXPECT_EQ(run("merge two.json"), 2) << "the shard with the failure is missing";
  writeFile(path("other.json"), "{\"version\": 1, \"results\": [{}]}");
  EXPECT_EQ(run("merge other.json"), 2);
}

TEST_F(Tool, FailsOnUndefinedValuesWhenAskedTo) {
  writeScene("good.toml");
  std::string scene = readText(path("good.toml"));
  const std::string clear = "clearValue = [0, 0, 0, 1]";
  writeFile(path("a.toml"), scene.replace(scene.find(clear), clear.size(), "loadOp = 'DONT_CARE'"));
  writeFile(path("saved/color.bin"), savedPixels());
  const std::string against = " --against saved --profile weakest --all-pixels ";
  ASSERT_EQ(run("compare a.toml --json plain.json" + against), 0) << output;
  EXPECT_THAT(readText(path("plain.json")), HasSubstr("\"unusual\": 0"));
  EXPECT_EQ(run("compare good.toml --fail-on undefined,unusual" + against), 0) << output;
  EXPECT_EQ(run("compare a.toml --fail-on unusual" + against), 0) << output;
  EXPECT_EQ(run("compare a.toml --fail-on unusual,undefined --json r.json --junit r.xml" + against),
            1);
  EXPECT_THAT(output, testing::StartsWith("undefined"));
  EXPECT_THAT(output, testing::Not(HasSubstr("unusual")));
  EXPECT_THAT(readText(path("r.xml")), HasSubstr("<failure message=\"undefined: fails by"));
  EXPECT_EQ(run("merge r.json"), 1);
  EXPECT_EQ(run("merge plain.json"), 0);
  EXPECT_EQ(run("merge plain.json --fail-on undefined"), 1);
  writeFile(path("known.txt"), "version = 1\nfailures = [{ scene = 'a' }]");
  EXPECT_EQ(run("compare a.toml --fail-on undefined --known-failures known.txt" + against), 0);
  for (const std::string bad : {"allowed", "undefined,", "''"}) {
    EXPECT_EQ(run("compare a.toml --fail-on " + bad + against), 2);
    EXPECT_THAT(output, HasSubstr("neither undefined nor unusual"));
  }
}

TEST_F(Tool, LeadsWithTheFinalPictureAndWarnsWhenLittleWasChecked) {
  const Result result = {
      .scene = "a.toml",
      .device = "gpu",
      .verdict = Outcome::undefined,
      .pixels = VerdictCounts{90, 10, 100, 0},
      .unusual = 3,
      .checked = 0.409,
      .finalPicture = "color",
      .attachments = {{"depth", "D32_SFLOAT", 100, 100, 9, 1, {0, 0, 100, 0}},
                      {"color", "R8_UNORM", 100, 10, 2, 0.5, {90, 10, 0, 0}, 3}},
      .findings = {{.kind = "undefined", .text = "undefined depth", .where = "depth"}},
      .leads = {{.kind = "unusual", .text = "unusual color", .where = "color"}}};
  writeFile(path("r.json"), resultsJson({result}, path("r.json")));
  EXPECT_EQ(run("merge r.json --fail-on unusual"), 1);
  EXPECT_EQ(run("merge r.json"), 0);
  EXPECT_THAT(
      split(output, '\n'),
      ElementsAre("undefined  a.toml on gpu: color has 90 pixels identical, 10 allowed, 0 "
                  "undefined, 0 in violation; 3 unusual; 40% checked",
                  HasSubstr("warning: only 40% of color was checked"),
                  HasSubstr("color: 10 of 100"),
                  HasSubstr("other images: 0 pixels identical, 0 allowed, 100 undefined"),
                  HasSubstr("depth: 100 of 100"), "    unusual color", "    undefined depth",
                  "1 result: 1 undefined; 1 with unusual values", ""));
}

TEST_F(Tool, WritesJunitThatAnXmlParserReads) {
  writeScene("s/a <&\"\x01>.toml");
  writeScene("s/b.toml", "0.5");
  writeFile(path("s/c.toml"), "?");
  writeFile(path("s/d.toml"), "version = 1\npasses.commands.cmd = 'drawMeshTasks'");
  EXPECT_EQ(run("render s --junit r.xml"), 2);
  ASSERT_EQ(
      shell("python3 -c 'import xml.etree.ElementTree as x; s = x.parse(\"r.xml\").getroot()[0];"
            "print(s.get(\"tests\"), s[0].get(\"name\"), *(case[0].tag for case in s))'"),
      0)
      << output;
  EXPECT_EQ(output, "4 s/a <&\"?>.toml system-out failure error skipped\n");
}

TEST_F(Tool, PrintsTheSuiteByPipelineState) {
  writeScene("s/blend/a.toml");
  writeScene("s/blend/b.toml", "0.5");
  writeScene("s/depth/more/a.toml");
  EXPECT_EQ(run("suite --scenes s --device lavapipe"), 1);
  EXPECT_THAT(output, testing::ContainsRegex("blend +2 +1 +1 +- +- +-\ndepth +1 +1 +- "));
}

}  // namespace
}  // namespace refrast::test
