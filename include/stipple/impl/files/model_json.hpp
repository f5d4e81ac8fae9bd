#pragma once

#include <optional>

#include <stipple/impl/files/reading_json.hpp>
#include <stipple/models/any_process.hpp>

namespace stipple::detail {

/// The model's file, with `numbers` in the place of its parameters.
json model_json(const any_process& model, const Eigen::VectorXd& numbers,
                const std::optional<time_axis>& axis);
json file_json(const any_process& model, const std::optional<time_axis>& axis,
               const event_reading& reading);

}  // namespace stipple::detail
