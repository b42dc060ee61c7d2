#include "compare/report/report.h"
#include "compare/comparison/plane_pictures.h"
#include "compare/report/publish.h"
#include "refrast/render.h"
#include "tests/compare/cli/tool_fixture.h"

namespace refrast::test {
namespace {

using testing::HasSubstr;

class Report : public Tool {
 protected:
  // Opens the page in Chromium, and returns what a function of report_probes.js saw there.
  std::string probe(const std::string& function) {
    writeFile(path("report/probes.js"), readText(sourcePath("tests/compare/cli/report_probes.js")));
    std::string page = readText(path("report/index.html"));
    page.insert(page.find("<script"), "<script src='probes.js'></script>");
    writeFile(path("report/probed.html"), page + "<script>probe(" + function + ")</script>");
    EXPECT_EQ(
        shell("timeout 300 chromium --headless --no-sandbox --disable-gpu --user-data-dir=profile "
              "--disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' "
              "--window-size=1400,900 --virtual-time-budget=20000 --dump-dom report/probed.html"),
        0);
    const size_t start = output.find("<samp>");
    if (start == output.npos) return output;
    return output.substr(start, output.find("</samp>") - start);
  }
};

TEST_F(Report, ExplainsAClickedPixelAndKeepsUserTextAsText) {
  const std::string markup = "<marquee>#%&amp;";
  writeScene(markup + ".toml", "0.2", "</script></pre>" + markup);
  writeFile(path("saved/" + markup + "/color.bin"), savedPixels(40));
  ASSERT_EQ(run("compare . --against saved --profile weakest --report report"), 1) << output;
  const std::string seen = probe("probeViewer");
  for (const char* line :
       {"errors: 0", "markup as elements: 0", "markup as text: 4", "pictures loaded: true",
        "legal pixel: Pixel (6, 3) =identical", "wrong pixel: Pixel (2, 1) ✕violation",
        "explains the draw: true", "zoomed: 2", "flipped: true"}) {
    EXPECT_THAT(seen, HasSubstr(line));
  }
}

TEST_F(Report, GivesUnusualPixelsAMarkOfTheirOwn) {
  writeScene("a.toml");
  const SceneFile file = readSceneFile(path("a.toml"));
  const Frame frame = render(file.scene);
  Comparison comparison(file, frame, frame, weakestProfile(), {{.askModels = true}});
  // As if the models had found pixel (2, 1).
  Judgement& judgement = comparison.judgement;
  judgement.planes.at(0).unusual.resize(32);
  judgement.planes[0].unusual[8 + 2] = true;
  judgement.unusual = 1;
  judgement.leads = {{.kind = Finding::Kind::notBounded, .count = 1, .plane = {0}, .x = 2, .y = 1}};
  Result result = {.scene = "a.toml", .device = "one", .details = path("report/a")};
  comparison.describe(result);
  EXPECT_THAT(result.leads.at(0).text, testing::StartsWith("unusual"));

  writeComparisonPictures(comparison, path("out"));
  const Picture picture = readPng(path("out/color.png"));
  const uint8_t* marked = &picture.rgba.at(4 * (24 + 16 + 2));
  EXPECT_THAT(std::vector(marked, marked + 3), testing::ElementsAre(70, 235, 170));
  writeDetails(comparison, result.details);
  publish({result}, {.report = path("report")});
  EXPECT_THAT(probe("probeViewer"), HasSubstr("wrong pixel: Pixel (2, 1) ◇unusual"));
}

TEST_F(Report, FiltersAThousandScenesAndChartsTimes) {
  std::vector<Result> results;
  for (int i = 0; i < 1000; ++i) {
    const std::string scene = "scenes/s" + std::to_string(i) + ".toml";
    results.push_back({.scene = scene, .device = "one", .verdict = Outcome::allowed});
    results.push_back({.scene = scene,
                       .device = "two",
                       .verdict = i % 100 == 7 ? Outcome::violation : Outcome::identical});
  }
  results[0].timing = {.frameMs = 10};
  results[1].timing = {.frameMs = 40, .ratio = 4};
  publish(results, {.report = path("report")});
  const std::string seen = probe("probeList");
  for (const char* line :
       {"errors: 0", "rows: 1000", "first: s7", "violations: 10", "found: 1", "bars: 25%,100%"}) {
    EXPECT_THAT(seen, HasSubstr(std::string(line) + '\n'));
  }
}

}  // namespace
}  // namespace refrast::test
