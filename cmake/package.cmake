include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/stipple)
install(DIRECTORY include/stipple TYPE INCLUDE)
install(TARGETS stipple EXPORT stippleTargets)
install(EXPORT stippleTargets NAMESPACE stipple:: DESTINATION ${config_dir})
write_basic_package_version_file(stippleConfigVersion.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES cmake/stippleConfig.cmake cmake/dependencies.cmake ${PROJECT_BINARY_DIR}/stippleConfigVersion.cmake
        DESTINATION ${config_dir})
install(FILES LICENSE README.md CHANGELOG.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_FILE_NAME stipple-${PROJECT_VERSION})
include(CPack)
