fencepost_add_unit_test(report-test
  SOURCES CondenseTest.cpp DiagnosisTest.cpp EscapeTest.cpp JudgeTest.cpp
          OutOfOrderTest.cpp ScenarioTest.cpp ScheduleTest.cpp
  LIBRARIES fencepost_report fencepost_options)
