@echo off
rem Removes what install.cmd installed. With /quiet, it does not wait for a key at the end.
setlocal
set "PROGRAMS=%LOCALAPPDATA%\Programs"
set "CLAP=%PROGRAMS%\Common\CLAP\Rustle.clap"
set "VST3=%PROGRAMS%\Common\VST3\Rustle.vst3"
set "OWN=%PROGRAMS%\Rustle"

if exist "%CLAP%" del "%CLAP%"
if exist "%VST3%" rmdir /s /q "%VST3%"
if exist "%OWN%\rustle.exe" del "%OWN%\rustle.exe"
if exist "%OWN%\rustle-standalone.exe" del "%OWN%\rustle-standalone.exe"
if exist "%CLAP%" goto failed
if exist "%VST3%" goto failed
if exist "%OWN%\rustle.exe" goto failed
if exist "%OWN%\rustle-standalone.exe" goto failed

echo Rustle is removed. Your presets, library and renders are still in "%APPDATA%\Rustle".
if /i not "%~1"=="/quiet" pause
if not exist "%OWN%\uninstall.cmd" exit /b 0
rem This may be the file that goes, so another shell removes it once this one has had a moment to end.
cd /d "%PROGRAMS%"
start "" /b cmd /c "ping -n 2 127.0.0.1 > nul & del Rustle\uninstall.cmd & rmdir Rustle 2> nul"
exit /b 0

:failed
echo A file could not be removed. Close every program that has Rustle open, and run this again.
if /i not "%~1"=="/quiet" pause
exit /b 1
