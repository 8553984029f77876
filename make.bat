@echo off
rem Windows has no make: ".\make book" and ".\make test" run the same targets as the Makefile.
setlocal
if not defined PYTHON (where /q py && set "PYTHON=py" || set "PYTHON=python")
"%PYTHON%" "%~dp0tools\make.py" %*
exit /b %errorlevel%
