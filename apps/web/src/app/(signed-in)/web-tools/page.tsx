export { WebToolsPage as default } from '@/features/web-tools/web-tools-page';
