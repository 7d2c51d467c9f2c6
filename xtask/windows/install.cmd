@echo off
rem Installs Rustle for this user. With /quiet, it does not wait for a key at the end.
setlocal
set "PROGRAMS=%LOCALAPPDATA%\Programs"
set "CLAP=%PROGRAMS%\Common\CLAP"
set "VST3=%PROGRAMS%\Common\VST3\Rustle.vst3\Contents\x86_64-win"
set "OWN=%PROGRAMS%\Rustle"
set STATUS=1

if not exist "%~dp0Rustle.clap" goto packed
if not exist "%CLAP%" mkdir "%CLAP%"
if not exist "%VST3%" mkdir "%VST3%"
if not exist "%OWN%" mkdir "%OWN%"
copy /y "%~dp0Rustle.clap" "%CLAP%" > nul
if errorlevel 1 goto failed
copy /y "%~dp0Rustle.vst3\Contents\x86_64-win\Rustle.vst3" "%VST3%" > nul
if errorlevel 1 goto failed
copy /y "%~dp0rustle.exe" "%OWN%" > nul
if errorlevel 1 goto failed
copy /y "%~dp0rustle-standalone.exe" "%OWN%" > nul
if errorlevel 1 goto failed
copy /y "%~dp0uninstall.cmd" "%OWN%" > nul
if errorlevel 1 goto failed

set STATUS=0
echo Rustle is installed. If your DAW does not find it, add these folders to those that it scans:
echo   "%PROGRAMS%\Common\VST3"
echo   "%CLAP%"
echo To run rustle from anywhere, add this folder to your PATH. It also has uninstall.cmd.
echo   "%OWN%"
goto end

:packed
echo Extract the whole archive first, and run install.cmd from the folder that it makes.
goto end

:failed
echo A file could not be written. Close every program that has Rustle open, and run this again.

:end
if /i not "%~1"=="/quiet" pause
exit /b %STATUS%
