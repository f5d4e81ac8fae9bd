// The Hawkes model in time, with its passes and its family.

#include <stipple/impl/hawkes/family.ipp>
#include <stipple/impl/hawkes/kernel_table.ipp>
#include <stipple/impl/hawkes/model.ipp>
#include <stipple/models/any_process.hpp>

STIPPLE_COMPILE_MODEL(any_hawkes)
