export { EvaluatePage as default } from '@/features/evaluate/evaluate-page';
