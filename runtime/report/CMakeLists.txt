find_package(nlohmann_json 3.11 REQUIRED)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
  page/Page.css page/Page.js page/Viewer.html)
file(READ page/Page.css page_style)
file(READ page/Page.js page_script)
file(READ page/Viewer.html page_viewer)
configure_file(PageAssets.h.in generated/report/PageAssets.h @ONLY)

fencepost_add_runtime_part(report
  Condense.cpp Diagnosis.cpp Dot.cpp Escape.cpp Events.cpp FailureGraph.cpp
  Graphviz.cpp Grid.cpp Html.cpp Json.cpp Judge.cpp MemoryOrder.cpp
  OrderJudge.cpp Passing.cpp Paths.cpp Publish.cpp Relevance.cpp Report.cpp
  Sarif.cpp Scenario.cpp ScenarioTable.cpp Schedule.cpp Sources.cpp Text.cpp
  Wording.cpp)
target_include_directories(fencepost_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(fencepost_report PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(Sarif.cpp PROPERTIES
  COMPILE_DEFINITIONS FENCEPOST_VERSION="${PROJECT_VERSION}")
