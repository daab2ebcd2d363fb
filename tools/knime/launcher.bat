@echo off
rem Takes the Python that XL_PLUGIN_PYTHON names, else the one that built this file, else that of the py launcher.
setlocal
rem KNIME may pass a PATH that holds only Java.
set "PATH=%PATH%;%SystemRoot%\System32;%SystemRoot%;%LOCALAPPDATA%\Programs\Python\Launcher"
set "python=§{python}"
if not exist "%python%" set "python=py"
if defined XL_PLUGIN_PYTHON set "python=%XL_PLUGIN_PYTHON%"
"%python%" -P -c "import xl_plugin" 2>nul
if errorlevel 1 (
    echo Error: "%python%" has no xl-plugin. Set XL_PLUGIN_PYTHON to a Python that has it, and start KNIME again. 1>&2
    exit /b 14
)
"%python%" -P -m §{module} %*
exit /b %errorlevel%
