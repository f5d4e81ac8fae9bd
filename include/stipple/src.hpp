#pragma once

// The whole engine, for a project that does not link the CMake target stipple::compiled. Include
// this in one source file, and define STIPPLE_SEPARATE_COMPILATION for all of them. The files below
// can also be compiled one by one, side by side.

#ifndef STIPPLE_SEPARATE_COMPILATION
#error \
    "define STIPPLE_SEPARATE_COMPILATION for every source file of a program that includes <stipple/src.hpp>"
#endif

// NOLINTBEGIN(bugprone-suspicious-include)
#include <stipple/impl/units/analysis.cpp>
#include <stipple/impl/units/bins.cpp>
#include <stipple/impl/units/choice.cpp>
#include <stipple/impl/units/forecasts.cpp>
#include <stipple/impl/units/hawkes.cpp>
#include <stipple/impl/units/inference.cpp>
#include <stipple/impl/units/log_linear.cpp>
#include <stipple/impl/units/mtd.cpp>
#include <stipple/impl/units/places.cpp>
#include <stipple/impl/units/plots.cpp>
#include <stipple/impl/units/policies.cpp>
#include <stipple/impl/units/reading.cpp>
#include <stipple/impl/units/segmented.cpp>
#include <stipple/impl/units/shapes.cpp>
#include <stipple/impl/units/sparse.cpp>
#include <stipple/impl/units/spatial.cpp>
#if __has_include(<nlohmann/json.hpp>)
#include <stipple/impl/units/json.cpp>
#endif
// NOLINTEND(bugprone-suspicious-include)
