// Package browser holds only tests, which use the operator's page and report.html in headless Chromium as the
// ariete binary serves and writes them. They carry the build tag "integration".
package browser
