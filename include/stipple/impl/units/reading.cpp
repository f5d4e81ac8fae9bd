// Tables of events.

#include <stipple/impl/files/files.ipp>
#include <stipple/impl/read/event_feed.ipp>
#include <stipple/impl/read/read_baseline.ipp>
#include <stipple/impl/read/read_events.ipp>
#include <stipple/impl/read/read_table.ipp>
