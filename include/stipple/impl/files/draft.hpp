#pragma once

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <random>
#include <streambuf>
#include <system_error>
#include <utility>
#include <vector>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <stipple/support/error.hpp>

namespace stipple::detail {

[[noreturn]] inline void fail_to_write(const std::filesystem::path& path, int cause) {
  fail<data_error>(path.string(), ": cannot be written: ", std::generic_category().message(cause));
}

/// Holds back, on this thread and while it lives, the signals that would end the program at once.
class held_signals {
 public:
  held_signals() {
    sigemptyset(&held_);
    pthread_sigmask(SIG_BLOCK, nullptr, &before_);
    for (const int signal : endings) {
      struct sigaction action {};
      sigaction(signal, nullptr, &action);
      if (action.sa_handler == SIG_DFL && sigismember(&before_, signal) == 0)
        sigaddset(&held_, signal);
    }
    pthread_sigmask(SIG_BLOCK, &held_, nullptr);
  }
  held_signals(const held_signals&) = delete;
  held_signals& operator=(const held_signals&) = delete;
  ~held_signals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

  [[nodiscard]] bool any_came() const {
    sigset_t pending{};
    sigpending(&pending);
    return std::ranges::any_of(endings, [&](int signal) {
      return sigismember(&held_, signal) == 1 && sigismember(&pending, signal) == 1;
    });
  }

 private:
  static constexpr std::array endings{SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXFSZ};

  sigset_t held_{};
  sigset_t before_{};
};

/// A file beside a target that is as private as the target, and that is removed unless it is
/// finished. An interrupt waits for that, and so leaves nothing behind.
class draft : public std::streambuf {
 public:
  /// `name` stands for the target in messages.
  draft(std::filesystem::path target, std::filesystem::path name)
      : target_{std::move(target)}, name_{std::move(name)} {
    setp(buffer_.data(), buffer_.data() + buffer_.size());
  }
  draft(const draft&) = delete;
  draft& operator=(const draft&) = delete;
  ~draft() override {
    if (descriptor_ >= 0) ::close(descriptor_);
    if (!path_.empty()) ::unlink(path_.c_str());
  }

  void replace_target() {
    write_buffer();
    if (::fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write(name_, errno);
    if (::close(std::exchange(descriptor_, -1)) != 0 ||
        std::rename(path_.c_str(), target_.c_str()) != 0)
      fail_to_write(name_, errno);
    path_.clear();
  }

 protected:
  int_type overflow(int_type letter) override {
    write_buffer();
    return letter == traits_type::eof() ? 0 : sputc(traits_type::to_char_type(letter));
  }

 private:
  /// Not before there is something to write, so that an interrupt need not wait for long work.
  void create() {
    signals_.emplace();
    struct stat old {};
    const bool replaces = ::stat(target_.c_str(), &old) == 0;
    const std::filesystem::path path =
        target_.parent_path() / concat(".stipple-", std::random_device{}(), ".tmp");
    descriptor_ =
        ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, replaces ? 0600 : 0666);
    if (descriptor_ < 0) fail_to_write(name_, errno);
    path_ = path;
    if (!replaces) return;
    // The rights of the target's group must not pass to another.
    const bool same_group = ::fchown(descriptor_, old.st_uid, old.st_gid) == 0 ||
                            ::fchown(descriptor_, static_cast<uid_t>(-1), old.st_gid) == 0;
    ::fchmod(descriptor_, old.st_mode & (same_group ? 0777U : 0707U));
  }

  void write_buffer() {
    if (descriptor_ < 0) create();
    for (const char* next = pbase(); next < pptr();) {
      const ssize_t written = ::write(descriptor_, next, pptr() - next);
      if (written < 0 && errno != EINTR) fail_to_write(name_, errno);
      next += std::max<ssize_t>(written, 0);
    }
    if (signals_->any_came()) fail_to_write(name_, EINTR);
    setp(buffer_.data(), buffer_.data() + buffer_.size());
  }

  std::filesystem::path target_;
  std::filesystem::path name_;
  std::filesystem::path path_;
  std::vector<char> buffer_ = std::vector<char>(std::size_t{1} << 16U);
  std::optional<held_signals> signals_;
  int descriptor_ = -1;
};

}  // namespace stipple::detail
